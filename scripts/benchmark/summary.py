"""The races' rows as one Markdown table and one plot."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd


def _speed_ups(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(speed_up=rows["peer_seconds"] / rows["our_seconds"])


def table(rows: pd.DataFrame) -> str:
    lines = [
        "| Path, and peer | Cases | Speed-up | Least | Peer's excess | Ours |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    for race, cases in _speed_ups(rows).groupby("race", sort=False):
        mean = np.exp(np.log(cases["speed_up"]).mean())
        more = "> " if cases["capped"].any() else ""
        excesses = " | ".join(f"{cases[side].max():.0e}" for side in ("peer_excess", "our_excess"))
        least = cases["speed_up"].min()
        lines.append(f"| {race} | {len(cases)} | {more}{mean:.1f}× | {least:.1f}× | {excesses} |")
    return "\n".join(lines)


def plot(rows: pd.DataFrame, path: Path) -> None:
    rows = _speed_ups(rows)
    races = list(rows["race"].unique())
    figure, axes = plt.subplots(figsize=(8.5, 1.4 + 0.34 * len(races)), layout="constrained")
    axes.axvline(1, color="grey", linewidth=1)
    for capped, marker, label in ((False, "o", "One table"), (True, ">", "At least: peer stopped")):
        cases = rows[rows["capped"] == capped]
        levels = cases["race"].map(races.index)
        axes.plot(cases["speed_up"], levels, marker, color="#0072B2", alpha=0.7, label=label)
    axes.set_yticks(range(len(races)), races)
    axes.invert_yaxis()
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.set_xlabel("The peer's time over ours (right of the line, we are faster)")
    axes.grid(axis="y", color="#e8e8e8")
    figure.legend(loc="outside lower right", ncols=2)
    figure.savefig(path, dpi=150)

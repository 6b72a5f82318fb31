"""The results as Markdown tables and a plot. Losses are shown over logistic regression's."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

BASELINE = "logistic regression"
LARGE_BASELINE = "LightGBM"
# Okabe and Ito's colours, each with a shape of its own.
STYLES = {
    "additive": ("#0072B2", "o"),
    "blend": ("#D55E00", "D"),
    "EBM": ("#56B4E9", "+"),
    "CatBoost": ("#191919", "x"),
}


def _ratios(results: pd.DataFrame) -> pd.DataFrame:
    losses = results.pivot(index="table", columns="model", values="loss")
    return losses.div(losses[BASELINE], axis=0)[list(results["model"].unique())]


def _geometric_mean(ratios: pd.DataFrame) -> pd.Series:
    return ratios.apply(np.log).mean().apply(np.exp)


def _markdown(table: pd.DataFrame) -> str:
    header = f"| | {' | '.join(table.columns)} |\n|---|{'--:|' * table.shape[1]}\n"
    rows = (f"| {name} | {' | '.join(row)} |\n" for name, row in table.iterrows())
    return (header + "".join(rows)).replace("| nan", "| –")


def tables(results: pd.DataFrame) -> str:
    ratios = _ratios(results)
    seconds = results.pivot(index="table", columns="model", values="cpu_seconds")[ratios.columns]
    complete = ratios.dropna()
    overall = pd.DataFrame(
        {
            "Geometric mean": _geometric_mean(ratios.dropna(axis=1)).map("{:.3f}".format),
            f"On the {len(complete)} that all finish": _geometric_mean(complete).map(
                "{:.3f}".format
            ),
            "Worst table": ratios.max().map("{:.3f}".format),
            "CPU seconds": seconds.sum(skipna=False).map("{:.0f}".format),
        },
        index=ratios.columns,
    )
    by_table = ratios.drop(columns=BASELINE).map("{:.3f}".format)
    return f"{_markdown(overall.fillna('–'))}\n{_markdown(by_table)}"


def large_table(results: pd.DataFrame) -> str:
    """Each model's loss over LightGBM's and its seconds, and the geometric means of both ratios."""
    losses, seconds = (
        results.pivot(index="table", columns="model", values=values).astype(float)
        for values in ("loss", "cpu_seconds")
    )
    ratios, times = (one.div(one[LARGE_BASELINE], axis=0) for one in (losses, seconds))
    table = (ratios.map("{:.3f}".format) + seconds.map(" in {:.1f} s".format)).T
    table["Geometric mean"] = _geometric_mean(ratios).map("{:.3f}".format)
    table["Time over LightGBM's"] = _geometric_mean(times).map("{:.1f}".format)
    return _markdown(table)


def plot(results: pd.DataFrame, path: Path) -> None:
    ratios = _ratios(results)
    ratios = ratios[[model for model in STYLES if model in ratios]]
    if ratios.empty:
        return
    ratios = ratios.loc[ratios.mean(axis=1).sort_values(ascending=False).index]
    figure, axes = plt.subplots(figsize=(7.5, 1.4 + 0.26 * len(ratios)), layout="constrained")
    axes.axvline(1, color="grey", linewidth=1)
    for model in ratios.columns:
        colour, marker = STYLES[model]
        axes.plot(ratios[model], ratios.index, marker, color=colour, markersize=6, label=model)
    axes.set_xscale("log")
    ticks = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.set_xlabel("Test loss over logistic regression's (lower is better)")
    axes.grid(axis="y", color="#e8e8e8")
    axes.legend(loc="lower left")
    figure.savefig(path, dpi=150)

"""Scores the additive model and the blend beside ridge Cox regression and a survival forest."""

import argparse
import io
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy.ours import COMMAND
from accuracy.tables import MAX_ROWS, SHUFFLE_SEED, Floats, Groups, auto_cuts, charges
from SurvSet.data import SurvLoader

RESULTS = Path(__file__).parents[2] / "results/follow-up/losses.csv"
# Each table's horizon, and the columns that date its entry or are known only later.
TABLES = {
    "GBSG2": (960, ""),
    "rott2": (72, "year recent"),
    "pbc": (1900, ""),
    "Dialysis": (10, "begin"),
    "dataDIVAT1": (1800, "year_tx"),
    "flchain": (3000, "chapter sample_yr"),
    "actg": (140, ""),
    "prostateSurvival": (53, ""),
    "vlbw": (28, "birth cld"),
    "UnempDur": (5, ""),
    "dataOvarian1": (570, ""),
    "colon": (1100, ""),
    "rhc": (110, ""),
    "nwtco": (440, "in_subcohort study"),
    "cost": (2000, ""),
    "divorce": (14, ""),
}
OURS = {"additive": ["--model", "additive", "--loss", "logistic"], "blend": ["--model", "blend"]}
SPLITS = 2


def _table(name: str) -> pd.DataFrame:
    frame = SurvLoader().load_dataset(ds_name=name)["df"].drop(columns="pid")
    frame = frame[[column for column in frame if column[4:] not in TABLES[name][1].split()]]
    texts = {column: "c" + frame[column].astype(str) for column in frame if column[:4] == "fac_"}
    order = np.random.default_rng(SHUFFLE_SEED).permutation(len(frame))[:MAX_ROWS]
    return frame.assign(**texts).fillna(dict.fromkeys(texts, "missing")).iloc[order]


def _weights(frame: pd.DataFrame, horizon: float) -> Floats:
    """One over the Kaplan-Meier chance of not yet being lost, and 0 for a lost case."""
    times, events = frame["time"].to_numpy(), frame["event"].to_numpy() == 1
    lost = ~events & (times < horizon)
    followed = np.ones(len(frame))
    for time in np.unique(times[lost]):
        leaving = (lost & (times == time)).sum()
        followed[times > time] *= 1 - leaving / (leaving + (times > time).sum())
    return np.asarray(~lost / followed)


def _groups(folder: str, horizon: float, cuts: Floats, with_peers: bool) -> dict[str, Groups]:
    def run(*words: str | Path) -> bytes:
        return subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout

    groups: dict[str, Groups] = {}
    if with_peers:
        run("Rscript", Path(__file__).with_name("peers.R"), folder, str(horizon))
        risks = pd.read_csv(Path(folder, "peers.csv"))
        groups = {peer: np.searchsorted(cuts, risks[peer].to_numpy()) for peer in risks}
    outcome = ["--label", "event", "--time", "time", "--horizon", str(horizon)]
    for name, flags in OURS.items():
        flags = [*flags, "--cuts", ",".join(map(str, cuts))]
        run(COMMAND, "fit", "fit.csv", *outcome, *flags, "-o", "m.json")
        predictions = pd.read_csv(io.BytesIO(run(COMMAND, "predict", "m.json", "test.csv")))
        groups[name] = predictions["group"].to_numpy()
    return groups


def _losses(name: str, with_peers: bool) -> dict[str, float]:
    frame, horizon = _table(name), TABLES[name][0]
    weights = _weights(frame, horizon)
    labels = ((frame["event"] == 1) & (frame["time"] <= horizon)).to_numpy()
    cuts = auto_cuts(float(np.average(labels, weights=weights)))
    losses: dict[str, float] = {}
    for split in range(SPLITS):
        ties = np.random.default_rng(split).random(len(frame))
        first = np.argsort(np.lexsort((ties, labels, weights > 0))) % 2 == 0
        for test in (first, ~first):
            with tempfile.TemporaryDirectory() as folder:
                frame[~test].to_csv(Path(folder, "fit.csv"), index=False)
                frame[test].to_csv(Path(folder, "test.csv"), index=False)
                for model, groups in _groups(folder, horizon, cuts, with_peers).items():
                    loss = weights[test] @ charges(labels[test], groups, cuts)
                    losses[model] = losses.get(model, 0) + loss / weights.sum() / SPLITS
    return losses


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/follow-up.sh", description=__doc__)
    parser.add_argument("--peers", action="store_true", help="runs the peers again too, in R")
    with_peers = parser.parse_args().peers
    results = pd.DataFrame({name: _losses(name, with_peers) for name in TABLES}).T
    if not with_peers:
        results = pd.read_csv(RESULTS, index_col=0).assign(**results)
    RESULTS.parent.mkdir(exist_ok=True)
    results.round(5).to_csv(RESULTS, index_label="table")
    ratios = results.div(results["cox"], axis=0)
    print(pd.DataFrame({"geometric mean": np.exp(np.log(ratios).mean()), "worst": ratios.max()}))


main()

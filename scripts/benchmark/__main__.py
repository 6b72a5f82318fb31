"""Times our λ path beside its peers, each on one thread, and updates the rows in results/speed."""

import argparse
import shutil
from pathlib import Path

import pandas as pd

from . import growth, race, summary
from .ours import ROOT
from .problems import REAL, real

PARTS = [*race.RACES, "growth"]
RESULTS = ROOT / "results/speed"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark.sh", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with wdbc.csv, spam.csv and darwin.csv")
    parser.add_argument("--cap", type=float, default=30, help="a peer's seconds per path (30)")
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="parts to run")
    arguments = parser.parse_args()
    if "glmnet" in arguments.only and shutil.which("Rscript") is None:
        parser.error("glmnet needs R: install Debian's r-cran-glmnet, or choose parts with --only")
    try:
        tables = [real(arguments.data, name) for name in REAL if arguments.data]
    except (OSError, KeyError, ValueError) as error:
        parser.error(f"--data: {error!r}")

    RESULTS.mkdir(parents=True, exist_ok=True)
    path = RESULTS / "races.csv"
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    titles = [one.title for one in race.RACES.values()]
    for part in arguments.only:
        if part == "growth":
            pd.DataFrame(growth.run()).to_csv(RESULTS / "growth.csv", index=False)
            continue
        chosen = race.RACES[part]
        rows = [row for row in rows if row["race"] != chosen.title]
        rows += race.run(chosen, tables, arguments.cap)
        rows.sort(key=lambda row: titles.index(row["race"]))
        pd.DataFrame(rows).to_csv(path, index=False, float_format="%.3g")
    if rows:
        print(summary.table(pd.DataFrame(rows)))
        summary.plot(pd.DataFrame(rows), path.with_suffix(".png"))


main()

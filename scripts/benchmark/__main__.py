"""Times our λ path beside its peers, each on one thread, and prints Markdown tables."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from . import growth, race
from .problems import REAL, SIMULATED, real, simulated

PARTS = [*race.RACES, "growth"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark.sh", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with wdbc.csv, spam.csv and darwin.csv")
    parser.add_argument("--cap", type=float, default=30, help="a peer's seconds per path (30)")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to run")
    arguments = parser.parse_args()

    cases = [simulated(rows, columns) for rows, columns in SIMULATED]
    try:
        cases += [real(arguments.data, name) for name in REAL if arguments.data]
    except (OSError, KeyError, ValueError) as error:
        parser.error(f"--data: {error!r}")
    packages = ("rehline", "scikit-learn", "clarabel", "numpy", "scipy")
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    print(f"{os.cpu_count()} cores, {platform.machine()}; {versions}\n")
    for part in arguments.only:
        lines = (
            growth.run() if part == "growth" else race.run(race.RACES[part], cases, arguments.cap)
        )
        for line in lines:
            print(line, flush=True)


main()

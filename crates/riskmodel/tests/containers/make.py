"""Writes one invented table in every container, as other programs save it. Run it from here."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import xlwt

rng = np.random.default_rng(0)
ROWS = 90
codes = pd.DataFrame(
    {
        "bmi": np.where(rng.random(ROWS) < 0.1, 99.9, rng.normal(26, 4, ROWS).round(1)),
        "dose": rng.choice([0.1, 0.2, 0.7], ROWS),
        "falls": rng.poisson(1.0, ROWS),
        "health": rng.choice([1, 2, 3, 9], ROWS, p=[0.3, 0.3, 0.3, 0.1]),
        "smoker": rng.integers(2, size=ROWS),
    }
)
log_odds = 2 * codes.smoker + 0.5 * codes.falls - 2 * codes.dose - (codes.health == 3)
codes["y"] = (rng.logistic(size=ROWS) < log_odds - 0.5).astype(int)
codes["years"] = np.where(
    codes.y, rng.choice([1.3, 4.1, 6.2], ROWS), rng.choice([2.7, 4.1, 6.2, 8], ROWS)
)
HEALTH = {1: "Poor", 2: "Fair", 3: "Good", 9: "Refused"}
SHORT = {"bmi": "float32", "dose": "float32", "years": "float32"}


def spelt(no, yes):
    flag = {0: no, 1: yes}
    return codes.assign(
        health=codes.health.map(HEALTH), smoker=codes.smoker.map(flag), y=codes.y.map(flag)
    )


def write_labelled(frame, name):
    """The flag has the codes 1 and 2 here, and only the count's 0 has a label."""
    frame = frame.assign(smoker=2 - frame.smoker)
    labels = {
        "health": HEALTH,
        "falls": {0: "None"},
        "smoker": {1: "Yes", 2: "No"},
        "y": {0: "Alive", 1: "Dead"},
    }
    pyreadstat.write_sav(frame, f"{name}.sav", variable_value_labels=labels, row_compress=True)
    frame.astype(SHORT).to_stata(f"{name}.dta", write_index=False, value_labels=labels)
    return frame


Path("whole").mkdir(exist_ok=True)
Path("partial").mkdir(exist_ok=True)
spelt(0, 1).to_csv("whole/digits.csv", index=False)
spelt("No", "Yes").to_csv("whole/german.csv", index=False, sep=";", decimal=",")
Path("whole/t.csv.gz").write_bytes(gzip.compress(spelt("f", "t").to_csv(index=False).encode()))
text = spelt("N", "Y").to_csv(index=False).encode()
Path("whole/y.csv.zst").write_bytes(pa.compress(text, "zstd", asbytes=True))
with zipfile.ZipFile("whole/true.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("table.csv", spelt("FALSE", "TRUE").to_csv(index=False))
spelt(False, True).to_excel("whole/booleans.xlsx", index=False)
spelt("no", "yes").to_excel("whole/words.ods", index=False)
spelt(False, True).astype({**SHORT, "health": "category"}).to_parquet("whole/short.parquet")
pyreadstat.write_xport(spelt("N", "Y"), "whole/letters.xpt", file_format_version=5)
book = xlwt.Workbook()
sheet = book.add_sheet("data")
for row, cells in enumerate([list(codes), *spelt("no", "yes").to_numpy().tolist()]):
    for column, cell in enumerate(cells):
        sheet.write(row, column, cell)
book.save("whole/words.xls")
write_labelled(codes, "whole/labelled").to_csv("codes.csv", index=False)

# Each begins with the table's rows that have no fall. The second then has a code without a label.
no_falls = codes[codes.falls == 0]
write_labelled(no_falls, "partial/short")
write_labelled(pd.concat([no_falls, codes.head(1).assign(health=7, falls=4)]), "partial/stray")

ordered = pd.Categorical(codes.health.map(HEALTH), ["Poor", "Fair", "Good"], ordered=True)
codes.assign(health=ordered).to_parquet("ordered.parquet")

clashing = {"smoker": {1: "No", 2: "Yes"}, "falls": {1: "0", 2: "1", 3: "2 or more"}}
shifted = codes[["smoker", "falls", "y"]].clip(upper=2).add([1, 1, 0])
shifted.to_stata("clashing.dta", write_index=False, value_labels=clashing)

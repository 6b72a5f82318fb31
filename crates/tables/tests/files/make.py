"""Writes the invented tables in this folder, as other programs save them. Run it from here."""

import datetime
import shutil
import uuid

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import xlwt

clean = pd.DataFrame(
    {
        "age": [61, 45, 70, 52],
        "dose": [1.5, None, 2.25, 0.5],
        "town": ["Zürich", "Köln", "Köln", "Zürich"],
        "sick": ["yes", "no", "yes", "no"],
    }
)
clean.to_excel("clean.ods", index=False)
labelled = clean.astype({"town": "category"})
labelled.to_stata("clean.dta", write_index=False, version=118, convert_strl=["sick"])
pyreadstat.write_sav(
    clean.assign(dose=clean.dose.fillna(-9), town=[2.0, 1.0, 1.0, 2.0]),
    "clean.sav",
    missing_ranges={"dose": [-9]},
    variable_value_labels={"town": {1.0: "Köln", 2.0: "Zürich"}},
)

book = xlwt.Workbook()
sheet = book.add_sheet("data")
for row, cells in enumerate([list(clean), *clean.to_numpy().tolist()]):
    for column, cell in enumerate(cells):
        if pd.notna(cell):
            sheet.write(row, column, cell)
book.save("clean.xls")

clean.set_axis(pd.Index([7, 3, 9, 1], name="visit")).to_parquet("indexed.parquet")

noon = datetime.datetime(2020, 1, 1, 12, tzinfo=datetime.UTC)
types = {
    "code": pa.array([10, 20, 10, 20]).dictionary_encode(),
    "digits": pa.array(["1", "2", "1", "2"]).dictionary_encode(),
    "half": pa.array([0.5, 1, None, 2], pa.float32()).cast(pa.float16()),
    "stay": pa.array([datetime.timedelta(hours=hours) for hours in (6, 12, 24, 48)]),
    "zoned": pa.array([noon] * 4, pa.timestamp("us", "Europe/Berlin")),
    "key": pa.array([uuid.UUID(int=2**127 + k).bytes for k in range(4)], pa.uuid()),
    "tags": pa.array([["a"], [], None, ["b", "c"]]),
    "pairs": pa.array([[("a", 1)]] * 4, pa.map_(pa.string(), pa.int32())),
    "record": pa.array([{"a": 1}] * 4),
}
pq.write_table(pa.table(types), "types.parquet")

shutil.rmtree("parts", ignore_errors=True)
for town, rows in clean.groupby("town"):
    table = pa.Table.from_pandas(rows.replace({"town": {town: town[0]}}), preserve_index=False)
    pq.write_to_dataset(table, "parts", ["town"], basename_template="part-{i}.parquet")

last_day = pa.array([datetime.datetime(9999, 12, 31)], pa.timestamp("us"))
pq.write_table(pa.table({"until": last_day}), "int96.parquet", use_deprecated_int96_timestamps=True)
pq.write_table(pa.table({"tags": types["tags"]}), "nested.parquet")

short = pd.DataFrame({"bmi": [99.9, 0.1, None, 23.45]}, dtype="float32")
short.to_parquet("float32.parquet")
short.to_stata("float32.dta", write_index=False)

for version in [5, 8]:
    pyreadstat.write_xport(clean, f"clean-{version}.xpt", file_format_version=version)
times = pd.DataFrame({"day": [0.0, 21915], "wait": [43200.0, 1500.45], "zero": [0.0, -0.1]})
pyreadstat.write_xport(times, "times.xpt", variable_format={"day": "DATE9.", "wait": "TIME8."})

pyreadstat.write_sav(
    pd.DataFrame({"seen": [86400.0, 13_797_216_000], "wait": [359940.0, 43200]}),
    "times.sav",
    variable_format={"seen": "DATE11", "wait": "TIME8"},
    missing_ranges={"seen": [86400], "wait": [359940]},
)

pyreadstat.write_sav(
    pd.DataFrame(
        {
            "status": [0.0, 1, 1, 0, 9, 1],
            "falls": [0.0, 0, 3, 1, 2, -1],
            "job": [1.0, 5, 2, 2, 1, 5],
            "sex": ["m", "f", "m", "f", "m", "f"],
        }
    ),
    "labels.sav",
    variable_value_labels={
        "status": {0: "Alive", 1: "Dead", 9: "Refused"},
        "falls": {0: "None", -1: "Don't know"},
        "job": {1: "Other", 2: "Nurse", 5: "Other"},
        "sex": {"m": "Male", "f": "Female"},
    },
)

"""The exported SQL, run in three engines, against `lmc predict`."""

import contextlib
import sqlite3
import unicodedata

import duckdb
import numpy as np
import pandas as pd
import pgserver
import psycopg
import pytest
from numpy.testing import assert_allclose, assert_array_equal

HOSTILE = 'it\'s "x"; DROP TABLE t; -- /*\nselect'
WORDS = ["Köln", "new york", "O'Neil; --", "back\\slash", "two\nlines", "Москва", "Οδός", None]
TABLE = 'step1"; --'


@pytest.fixture(scope="module")
def postgres(tmp_path_factory):
    server = pgserver.get_server(tmp_path_factory.mktemp("postgres"))
    yield server.get_uri()
    server.cleanup()


@pytest.fixture(params=["sqlite", "duckdb", "postgresql"])
def engine(request):
    """Loads a frame into a table, and returns the result of a query."""
    connect = {
        "sqlite": lambda: sqlite3.connect(":memory:"),
        "duckdb": duckdb.connect,
        "postgresql": lambda: psycopg.connect(request.getfixturevalue("postgres")),
    }[request.param]

    def quoted(text, mark):
        return mark + text.replace(mark, 2 * mark) + mark

    def literal(cell):
        return "NULL" if pd.isna(cell) else quoted(str(cell), "'")

    def run(frame, sql):
        kinds = {"f": "DOUBLE PRECISION", "i": "BIGINT", "O": "TEXT"}
        columns = [quoted(name, '"') + " " + kinds[frame[name].dtype.kind] for name in frame]
        rows = [f"({', '.join(map(literal, row))})" for row in frame.itertuples(index=False)]
        table = quoted(TABLE, '"')
        with contextlib.closing(connect()) as connection:
            connection.execute(f"CREATE TEMPORARY TABLE {table} ({', '.join(columns)})")
            connection.execute(f"INSERT INTO {table} VALUES {', '.join(rows)}")
            cursor = connection.execute(sql)
            names = [column[0] for column in cursor.description]
            return pd.DataFrame(cursor.fetchall(), columns=names).sort_values("order")

    return run


def draw(rows, seed):
    rng = np.random.default_rng(seed)
    a, b, c = rng.normal(size=(3, rows))
    town, code = rng.integers(len(WORDS), size=rows), rng.integers(4, size=rows)
    score = 2 * a * np.sign(b) + a + np.sin(2 * town) + (code - 1.5) * (1 + c)
    return pd.DataFrame(
        {
            "order": np.arange(rows),
            HOSTILE: np.where(rng.random(rows) < 0.1, np.nan, a * 1e6),
            "select": np.where(rng.random(rows) < 0.1, -999, b * 1e-5),
            "lab": np.where(c < -1, "<-1", np.where(c > 2, "n/a", c.round(3).astype(str))),
            "town": [WORDS[k] for k in town],
            "code": np.array(["0389", "389", "1.50", "0"])[code],
            "grade": code % 3,
            "y": (rng.logistic(size=rows) < score).astype(int),
        }
    )


def assert_agrees(command, engine, frame):
    frame.to_csv("new.csv", index=False)
    command("predict model.json new.csv -o out.csv")
    expected = pd.read_csv("out.csv")
    found = engine(frame, command("export model.json --format sql --table", TABLE))
    assert_allclose(found.score, expected.score, rtol=0, atol=1e-9)
    assert_array_equal(found.risk_group, expected.group)
    for rule in expected.filter(like="ruled"):
        assert_array_equal(found[rule], expected[rule])


@pytest.mark.parametrize(
    "flags", ["--missing-indicators", "--l1-ratio 1 --lambda 0.02", "--model additive"]
)
def test_scores_groups_and_rules_agree_on_awkward_text(command, engine, flags):
    draw(1500, 0).to_csv("train.csv", index=False)
    reading = "--id order --categorical code grade --missing=-999 --missing refused"
    command(f"fit train.csv --label y {reading} {flags} -o model.json")
    new = draw(300, 1)
    new.to_csv("new.csv", index=False)
    command("guarantee model.json new.csv --sensitivity 0.9 --specificity 0.9 -o model.json")
    others = [" KÖLN ", unicodedata.normalize("NFD", "KÖLN"), "New \t\u00a0 York", "O’NEIL; --"]
    others += ["МОСКВА", "ΟΔΌΣ", "Paris", "NA", "", "Refused", "-999.0"]
    new.loc[: len(others) - 1, "town"] = others
    new.loc[:5, "code"] = ["389.0", "1.5", "00389", "0.0", "7", None]
    new.loc[:2, HOSTILE] = [-1e9, 1e9, -999]
    assert_agrees(command, engine, new.astype({"grade": float}))


def test_many_terms_fit_every_engine(command, engine, request):
    # DuckDB takes a minute to plan a thousand.
    terms = 300 if "duckdb" in request.node.name else 1000
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(12, terms)).round(2)).add_prefix("x")
    frame = frame.assign(order=range(12), y=[0, 1] * 6)
    frame.to_csv("train.csv", index=False)
    command("fit train.csv --label y --id order --lambda 1 -o model.json")
    assert_agrees(command, engine, frame.head(3))

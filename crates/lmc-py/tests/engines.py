"""Real engines, each of which loads typed columns into a table and runs an export on it.

MariaDB, Spark and the PMML evaluators are started only by scripts/check-exports.sh.
"""

import contextlib
import glob
import os
import shutil
import sqlite3
import subprocess
import tempfile
import time

import duckdb
import pandas as pd
import psycopg

TABLE = 'inputs"; --`'
TYPES = {"float64": "DOUBLE PRECISION", "float32": "REAL", "int64": "BIGINT", "boolean": "BOOLEAN"}


def quoted(text, mark):
    return mark + text.replace(mark, 2 * mark) + mark


def cells(frame):
    """Rows of Python's own types, with None for missing."""
    columns = [[None if pd.isna(cell) else cell for cell in frame[name].tolist()] for name in frame]
    return list(zip(*columns, strict=True))


def through(connect, mark='"', slot="?", types=TYPES):
    def run(frame, sql):
        table = quoted(TABLE, mark)
        columns = [
            f"{quoted(name, mark)} {types.get(str(frame[name].dtype), 'TEXT')}" for name in frame
        ]
        with contextlib.closing(connect()) as connection:
            cursor = connection.cursor()
            cursor.execute(f"CREATE TEMPORARY TABLE {table} ({', '.join(columns)})")
            slots = ", ".join([slot] * len(columns))
            cursor.executemany(f"INSERT INTO {table} VALUES ({slots})", cells(frame))
            cursor.execute(sql)
            names = [column[0] for column in cursor.description]
            return pd.DataFrame(list(cursor.fetchall()), columns=names).sort_values("order")

    return run


def sqlite(_):
    yield through(lambda: sqlite3.connect(":memory:"))


def duck(_):
    yield through(duckdb.connect)


def postgresql(_):
    """A server of its own, on a socket file. It refuses to run as root."""
    path = os.pathsep.join([os.environ["PATH"], *glob.glob("/usr/lib/postgresql/*/bin")])
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *words):
            command = [shutil.which(program, path=path) or program, "-D", "data", *words]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--username=lmc", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8")
        # Compiling a long query takes a minute, and running it a second.
        settings = f"-c listen_addresses='' -c jit=off -k {folder}"
        run("pg_ctl", "start", "--log=log", "-o", settings)
        address = {"host": folder, "user": "lmc", "dbname": "postgres"}
        yield through(lambda: psycopg.connect(**address), slot="%s")
        run("pg_ctl", "stop", "--mode=immediate")


def mariadb(folder):
    import pymysql

    socket = str(folder / "socket")
    own = ["--no-defaults", f"--datadir={folder / 'data'}"]
    own += ["--user=root"] if os.geteuid() == 0 else []
    subprocess.run(["mariadb-install-db", *own], check=True, capture_output=True)
    local = ["--skip-networking", "--skip-grant-tables", f"--socket={socket}"]
    with subprocess.Popen(["mariadbd", *own, *local, "--character-set-server=utf8mb4"]) as server:
        while not os.path.exists(socket) and server.poll() is None:
            time.sleep(0.2)
        with pymysql.connect(unix_socket=socket) as first:
            first.cursor().execute("CREATE DATABASE lmc")
        yield through(
            lambda: pymysql.connect(unix_socket=socket, database="lmc", charset="utf8mb4"),
            mark="`",
            slot="%s",
            types=TYPES | {"float32": "FLOAT"},
        )
        server.terminate()


def spark(folder):
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.warehouse.dir": str(folder),
    }
    session = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    types = TYPES | {"float64": "DOUBLE"}

    def run(frame, sql):
        columns = [
            f"{quoted(name, '`')} {types.get(str(frame[name].dtype), 'STRING')}" for name in frame
        ]
        table = session.createDataFrame(cells(frame), ", ".join(columns))
        table.createOrReplaceTempView(quoted(TABLE, "`"))
        result = session.sql(sql)
        return pd.DataFrame(result.collect(), columns=result.columns).sort_values("order")

    yield run
    session.stop()


def jpmml(folder):
    from jpmml_evaluator import make_evaluator

    def run(frame, document):
        path = folder / "model.pmml"
        path.write_text(document, encoding="utf-8")
        evaluator = make_evaluator(str(path), backend="jpype").verify()
        rows = [dict(zip(frame, row, strict=True)) for row in cells(frame)]
        found = pd.DataFrame([evaluator.evaluate(row) for row in rows])
        return found.assign(unrecognised=found.unrecognised.replace("", None))

    yield run


LIGHT = {"sqlite": sqlite, "duckdb": duck, "postgresql": postgresql}
HEAVY = {"mysql": mariadb, "spark": spark, "pmml": jpmml}

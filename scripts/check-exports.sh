#!/usr/bin/env bash
# Runs the exports in the engines that are too heavy for .ci/run: MariaDB, Spark and JPMML.
# Run .ci/run first, which builds what this uses. The tests start each engine in a scratch folder:
# MariaDB on a socket file with no network, and Spark on the loopback address.
set -euo pipefail
cd "$(dirname "$0")/.."

export PATH="$PATH:/usr/sbin"
if ! command -v mariadbd >/dev/null || ! command -v java >/dev/null; then
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update
  # These packages hold the programs alone, and start no service.
  $sudo apt-get install -y mariadb-server-core mariadb-client-core default-jre-headless
fi
source target/python/bin/activate
# Without pyarrow, the evaluator's Java bridge answers Spark's import of it.
pip install --quiet pymysql pyspark pyarrow jpmml-evaluator

LMC_HEAVY_ENGINES=1 PYTHONPATH="$PWD/crates/lmc-py/python" LMC_COMMAND="$PWD/target/debug/lmc" \
  pytest crates/lmc-py/tests/test_exports.py "$@"

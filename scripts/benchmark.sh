#!/usr/bin/env bash
# Installs the peers from PyPI under target/, and times them beside our solver. See --help.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"

python3 -m venv "$root/target/benchmark"
"$root/target/benchmark/bin/pip" install --quiet -r "$root/scripts/benchmark/requirements.txt"
cargo build --release --manifest-path "$root/Cargo.toml" --target-dir "$root/target" \
    -p lmcore --example timed_path
cargo build --manifest-path "$root/Cargo.toml" --target-dir "$root/target" -p sims

# A forced OpenBLAS kernel would slow the peers.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONPATH="$root/scripts"
exec "$root/target/benchmark/bin/python" -m benchmark "$@"

#!/usr/bin/env bash
# Builds the source distribution, installs from it and from a git URL outside the checkout, and
# uses each. Only what is committed reaches the second.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# This checks the packaging, so the builds need no optimising and may share their work.
export CARGO_TARGET_DIR="$root/target/wheel" CARGO_PROFILE_RELEASE_OPT_LEVEL=0
python3 -m venv environment
source environment/bin/activate
pip install --quiet maturin pandas
maturin sdist --manifest-path "$root/crates/lmc-py/Cargo.toml" --out dist

for source in dist/*.tar.gz "git+file://$root#subdirectory=crates/lmc-py"; do
    pip uninstall --quiet --yes lmc 2>/dev/null
    pip install --quiet --no-cache-dir "$source"
    lmc fit "$root/crates/tables/tests/files/clean.parquet" --label sick --lambda 1 -o model.json >/dev/null
    python -c '
import importlib.resources, lmc, pandas
assert (importlib.resources.files("lmc") / "py.typed").is_file()
print(lmc.load("model.json").predict_frame(pandas.DataFrame({"age": [60], "dose": [1], "town": ["Köln"]})))'
done

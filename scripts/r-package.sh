#!/usr/bin/env bash
# Builds the R package's source tarball under target/r, with the crates that it needs.
# With --check, it then runs R CMD check on it, outside the checkout.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
stage="$(mktemp -d)"
trap 'rm -rf "$stage"' EXIT

# Copies the files that git knows among these paths.
copy() {
  mkdir -p "$1"
  git -C "$root" ls-files -z -- "${@:2}" | tar -C "$root" --null -T - -cf - | tar -C "$1" -xf -
}
copy "$stage" crates/lmc-r
copy "$stage/workspace" Cargo.toml Cargo.lock LICENSE-MIT LICENSE-APACHE crates/lmc-r/{Cargo.toml,src/rust} \
  crates/{charts,lmcore,readout,riskmodel,tables,wholefile} ':!crates/*/tests/*'
tar -C "$stage" -czf "$stage/crates/lmc-r/tools/workspace.tar.gz" workspace

# Building the vignette installs the package, as does the check. They share compiled dependencies.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
cd "$stage"
R CMD build crates/lmc-r
mkdir -p "$root/target/r"
cp lmc_*.tar.gz "$root/target/r/"
echo "Built $root/target/r/$(echo lmc_*.tar.gz)"

if [ "${1:-}" = --check ]; then
  R CMD check --no-manual lmc_*.tar.gz
  ! grep -q WARNING lmc.Rcheck/00check.log
fi

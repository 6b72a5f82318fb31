#!/bin/sh
# Puts the Rust library in src/, from where this is run. LMC_R_LIBRARY may name one that is already built.
set -eu

if [ -z "${LMC_R_LIBRARY:-}" ]; then
  PATH="$PATH:$HOME/.cargo/bin"
  command -v cargo >/dev/null || { echo "lmc needs Rust to build; see https://rustup.rs" >&2; exit 1; }
  # A source tarball carries the crates that it needs. A checkout has them around it.
  if [ -f ../tools/workspace.tar.gz ]; then
    tar -xzf ../tools/workspace.tar.gz
    root=workspace
  elif [ -f ../../riskmodel/Cargo.toml ]; then
    root=../../..
  else
    echo "Install from a checkout with R CMD INSTALL crates/lmc-r, or from the tarball of scripts/r-package.sh" >&2
    exit 1
  fi
  target="${CARGO_TARGET_DIR:-$root/target}"
  rustc --version
  cargo build --release --manifest-path "$root/crates/lmc-r/Cargo.toml" --features r --target-dir "$target"
  LMC_R_LIBRARY="$target/release/liblmc_r.a"
fi
cp "$LMC_R_LIBRARY" liblmc_r.a

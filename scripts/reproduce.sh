#!/usr/bin/env bash
# Reruns every experiment and figure into results/.
#
# Analyses of data that are not in the repository run if their variable names the table:
#   ADNI_TABLE, ADNIMERGE, DXSUM, OASIS1, OASIS2
set -euo pipefail

# Resolved before leaving the caller's folder.
supplied=()
for pair in "adni:${ADNI_TABLE:-}" "adnimerge:${ADNIMERGE:-}" "adni-dxsum:${DXSUM:-}" "oasis1:${OASIS1:-}" "oasis2:${OASIS2:-}"; do
    case "${pair#*:}" in
        "") ;;
        /*) supplied+=("$pair") ;;
        *) supplied+=("${pair%%:*}:$PWD/${pair#*:}") ;;
    esac
done

cd "$(dirname "$0")/.."
for config in sim1 sim2 kernel rates spectrum logistic sim1-confirm sim2-confirm; do
    cargo run -p sims -- "configs/$config.toml"
done
for config in adni-synthetic alzheimer-csf; do
    cargo run -p adni -- "configs/$config.toml"
done
for pair in ${supplied[@]+"${supplied[@]}"}; do
    cargo run -p adni -- "configs/${pair%%:*}.toml" --data "${pair#*:}"
done
cargo run -p figures -- configs/figures.toml

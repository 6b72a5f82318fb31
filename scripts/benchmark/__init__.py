"""Times the λ path of our solver beside its peers. Run it through scripts/benchmark.sh."""

"""The speed and quality targets, measured. Run them with `python -m benchmarks`."""

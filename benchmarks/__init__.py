"""Speed, measured against its targets: ``python -m benchmarks``."""

"""Run one with ``python -m benchmarks.NAME`` from the checkout. Each prints Markdown tables."""

"""The seeded benchmark. docs/performance.md gives its results."""

"""Everything the product writes: caches, results, publications and the DuckDB file."""

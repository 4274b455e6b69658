"""The DuckDB file that carries everything between the stages."""

"""The methodology: tables in, tables out. No files and no Dagster."""

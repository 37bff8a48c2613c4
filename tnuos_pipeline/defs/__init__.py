"""Dagster assets, checks, jobs, schedules and the sensor: thin wiring round the stages."""

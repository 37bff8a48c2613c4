"""The built-in example: invented stations with synthetic half-hourly data."""

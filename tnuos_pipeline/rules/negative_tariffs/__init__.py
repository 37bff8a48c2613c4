"""Negative tariffs, and the winter peaks that they are reconciled on."""

"""Findings: what each doubt is worth, and the list of them all."""

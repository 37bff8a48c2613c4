"""Drafts the station tables from the publishers' files. docs/drafting.md gives the rules."""

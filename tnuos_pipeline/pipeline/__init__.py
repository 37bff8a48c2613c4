"""The stages of a year's run, joining sources, rules, store and reports."""

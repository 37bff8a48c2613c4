"""The year under other readings of the rules, and against figures held elsewhere."""

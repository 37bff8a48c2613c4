"""Metered output and FPN: from files of any size and layout to one grid for each year."""

"""Offshore interlinks [242]."""

"""The methodology: tables in, tables out. In the order of docs/methodology.md:

capacity, load_factors, wider, negative_tariffs, interlinks, local, billing, adjustment.
"""

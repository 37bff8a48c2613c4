"""Users' and publishers' files in, clean tables out."""

"""Downloads of the public inputs from NESO and Elexon."""

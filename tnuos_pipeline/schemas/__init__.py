"""Every table, declared once: its reader, pandera model and dictionary entry follow."""

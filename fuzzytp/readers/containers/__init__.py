"""Bytes to text, rows of cells, or lists and mappings. Nothing here knows what a problem is."""

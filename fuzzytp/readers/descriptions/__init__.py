"""Descriptions: a problem file says which cells and columns of other files are what, and `following` reads them."""

"""Results to text, data and pictures.

`of_*` modules describe a result once, as a `document`. `terminal`, `markdown`, `latex` and `html` draw any
document, so the formats cannot drift apart.
"""

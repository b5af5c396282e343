"""Results to text, data and pictures.

`content` describes a result once, as a `document` with `charts`. `formats` draw any document, so they cannot
drift apart.
"""

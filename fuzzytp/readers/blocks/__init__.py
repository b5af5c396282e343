"""A file's figures, block by block: `cutting` finds the blocks, `roles` says what each is, `margins` parts a table
from the lines around it, and `gathering` puts the problem together and accounts for the rest.
"""

"""Guesses a description of someone's files, from how the names and figures in them fit together."""

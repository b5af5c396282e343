"""Fuzzy numbers and arrays of them: cuts, arithmetic and the written notation."""

"""The crisp transportation problem. Nothing here knows of fuzzy numbers, names or maximising."""

"""What a plan tells beyond its cost: other optima, better loops, and how far each cost can move."""

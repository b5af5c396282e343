"""What if? Scenarios side by side, and the flows of today against the optimum."""

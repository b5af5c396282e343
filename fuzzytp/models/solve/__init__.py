"""`solve`: what is the best plan? `solving` is the entry point, and picks the model."""

"""What `solve` returns, and the parts that all results share."""

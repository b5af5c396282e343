"""The check behind every "feasible" and "optimal". It reads the problem's own figures, and trusts no engine."""

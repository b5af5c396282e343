"""Several objectives on one network. `scalarisation` states each subproblem, and `solver` is the entry point."""

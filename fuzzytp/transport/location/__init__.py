"""Which sites to open (facility location), by Lagrangian relaxation, local search and branching."""

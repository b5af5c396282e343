"""Network simplex, by LEMON, for large tables and for every problem that is a pure flow."""

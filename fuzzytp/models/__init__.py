"""A fuzzy problem in, a frozen result out."""

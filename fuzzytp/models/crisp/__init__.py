"""A fuzzy problem made crisp: by a ranking (defuzzification), at a confidence, or at an α-cut."""

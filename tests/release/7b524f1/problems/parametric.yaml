# Trapezoidal costs and amounts (Basirzadeh)
# Data: Hadi Basirzadeh, "An Approach for Solving Fuzzy Transportation Problem".
# The paper leaves the starting method open.
name: Parametric ranking example
rank: basirzadeh
method: vogel
costs:
  - [[1, 2, 3, 4], [1, 3, 4, 6], [9, 11, 12, 14], [5, 7, 8, 11]]
  - [[0, 1, 2, 4], [-1, 0, 1, 2], [5, 6, 7, 8], [0, 1, 2, 3]]
  - [[3, 5, 6, 8], [5, 8, 9, 12], [12, 15, 16, 19], [7, 9, 10, 12]]
supply: [[1, 6, 7, 12], [0, 1, 2, 3], [5, 10, 12, 17]]
demand: [[5, 7, 8, 10], [1, 5, 6, 10], [1, 3, 4, 6], [1, 2, 3, 4]]

# Triangular costs and amounts (Patil and Chandgude)
# Data: Arun Patil and S. B. Chandgude, "Fuzzy Hungarian Approach for Transportation Model".
name: Fuzzy Hungarian example
rank: centroid
method: hungarian
costs:
  - [[6, 8, 9], [9, 10, 14], [11, 12, 13]]
  - [[14, 16, 17], [8, 10, 11], [10, 14, 15]]
  - [[8, 9, 10], [16, 17, 20], [4, 6, 7]]
supply: [[12, 14, 14], [15, 16, 17], [9, 10, 12]]
demand: [[9, 10, 11], [13, 14, 15], [14, 16, 17]]

# Intervals throughout (Srivastava and Bisht, problem 2)
# Data: Pankaj Kumar Srivastava and Dinesh C. S. Bisht, "Dichotomized Incenter Fuzzy Triangular Ranking
# Approach to Optimize Interval Data Based Transportation Problem".
# The paper states X - 2Y, but its tables follow X - 1.5Y, rounded to two decimals.
name: Interval problem 2
rank: incenter:1.5
round: 2
method: least-cost
sources: [L1, L2, L3]
destinations: [H1, H2, H3, H4]
costs:
  - [1..4, 1..6, 4..12, 5..11]
  - [0..4, 1..4, 5..8, 0..3]
  - [3..8, 5..12, 12..19, 7..12]
supply: [1..12, 0..3, 5..15.6]
demand: [5..10, 1..10, 1..6, 1..4]

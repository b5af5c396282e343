# Intervals throughout (Srivastava and Bisht, problem 1)
# Data: Pankaj Kumar Srivastava and Dinesh C. S. Bisht, "Dichotomized Incenter Fuzzy Triangular Ranking
# Approach to Optimize Interval Data Based Transportation Problem".
# The paper states X - 2Y, but its tables follow X - 1.5Y, rounded to two decimals.
name: Interval problem 1
rank: incenter:1.5
round: 2
method: least-cost
sources: [A1, A2, A3]
destinations: [R1, R2, R3]
costs:
  - [1..19, 1..9, 2..18]
  - [8..26, 3..12, 7..28]
  - [11..27, 0..15, 4..11]
supply: [1..9, 4..10, 4..11]
demand: [3..12, 4..10, 2..8]

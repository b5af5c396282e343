name: Every key
sense: min
rank: graded-mean
round: 2
sources: [M1, M2]
destinations: [F1, F2, F3]
costs:
  - [(3,7,11,15,19,24; 0.5), [1, 2, 3], 7]
  - [4..9, (2,4,5)(1,4,6), "-"]
supply: [16, (30,36,40)]
demand: {F1: 24, F2: 18, F3: 11}
capacity: [[null, 10, null], [20, null, null]]
shortage_cost: {F1: 50, F2: 30, F3: 80}
surplus_cost: 1

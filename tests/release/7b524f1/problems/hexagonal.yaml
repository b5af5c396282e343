# Hexagonal costs with heights (Sudha and Chinthiya)
# Data: A. Sahaya Sudha and P. Chinthiya, "A Transportation Problem Analysed by a New Ranking Method".
name: Machines to foundries
rank: hexagonal-area
method: nwc
sources: [M1, M2, M3]
destinations: [F1, F2, F3, F4]
costs:
  - ["(3,7,11,15,19,24; 0.5)", "(13,18,23,28,33,40; 0.7)", "(6,13,20,28,36,45; 0.4)", "(15,20,25,31,38,45; 0.8)"]
  - ["(16,19,24,29,34,39; 0.2)", "(3,5,7,9,10,12; 0.5)", "(5,7,10,13,17,21; 0.6)", "(20,23,26,30,35,40; 0.4)"]
  - ["(11,14,17,21,25,30; 0.7)", "(7,9,11,14,18,22; 0.6)", "(2,3,4,6,7,9; 0.5)", "(5,7,8,11,14,17; 0.9)"]
supply: [16, 36, 20]
demand: [24, 18, 20, 10]

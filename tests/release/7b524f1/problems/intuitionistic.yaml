# Intuitionistic amounts (Hussain and Senthil Kumar)
# Data: R. Jahir Hussain and P. Senthil Kumar, "Algorithmic Approach for Solving Intuitionistic Fuzzy
# Transportation Problem".
name: Intuitionistic zero point example
rank: intuitionistic-centroid
method: zero-point
sources: [O1, O2, O3, O4]
costs:
  - [16, 1, 8, 13]
  - [11, 4, 7, 10]
  - [8, 15, 9, 2]
  - [6, 12, 5, 14]
supply: ["(2,4,5)(1,4,6)", "(4,6,8)(3,6,9)", "(3,7,12)(2,7,13)", "(8,10,13)(5,10,16)"]
demand: ["(3,4,6)(1,4,8)", "(2,5,7)(1,5,8)", "(10,15,20)(8,15,22)", "(2,3,5)(1,3,6)"]

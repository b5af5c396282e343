numbers: pythagorean
costs: [["(0.4,0.7)", "(0.5,0.4)"], ["(0.8,0.3)", "(0.6,0.5)"]]
supply: [10, 14]
demand: [12, 12]

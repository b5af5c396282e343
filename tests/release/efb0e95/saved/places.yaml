rate: 0.12
sources: [Oban, Tain]
destinations: [Ayr, Elgin, Kelso]
locations:
  Oban: [56.41, -5.47]
  Tain: [57.81, -4.05]
  Ayr: [55.46, -4.63]
  Elgin: [57.65, -3.32]
  Kelso: [55.6, -2.43]
supply: {Oban: 40, Tain: 35}
demand: {Ayr: 30, Elgin: 25, Kelso: 12}

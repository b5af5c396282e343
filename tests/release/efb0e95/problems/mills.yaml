name: Mills
supply: {Oban: 55, Tain: ">=20"}
demand: {Ayr: 50, Elgin: (35,40,45), Wick: <=12}
hubs: {Perth: 35}
site_cost: {Perth: 1}
modes: {rail: (25,30,33), barge: ">=4"}
shortage_cost: {Ayr: 41, Elgin: 37, Wick: 19}
overstock_cost: 2
routes:
  - {from: Oban, to: Ayr, cost: 12}
  - {from: Oban, to: Elgin, cost: (14,16,22), minimum: 3}
  - {from: Oban, to: Wick, mode: barge, cost: 23}
  - {from: Tain, to: Ayr, mode: road, cost: 20}
  - {from: Tain, to: Ayr, mode: rail, cost: 3}
  - {from: Tain, to: Elgin, cost: 9, capacity: 30}
  - {from: Tain, to: Perth, cost: 5}
  - {from: Perth, to: Ayr, cost: 4}
  - {from: Perth, to: Elgin, cost: 6.5}

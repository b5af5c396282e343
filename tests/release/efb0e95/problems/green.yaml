objectives: [co2]
supply: {Oban: 30, Tain: 25}
demand: {Ayr: 20, Elgin: 28}
routes:
  - {from: Oban, to: Ayr, cost: 4, co2: 9}
  - {from: Oban, to: Elgin, cost: (6,7,9), co2: 2}
  - {from: Tain, to: Ayr, cost: 8, co2: 3}
  - {from: Tain, to: Elgin, cost: 3, co2: (5,7,8)}

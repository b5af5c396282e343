supply: {Oban: 50}
demand: {Ayr: 30, Wick: 10}
modes: {rail: 25, road: 9}
routes:
  - {from: Oban, to: Ayr, mode: road, cost: 9}
  - {from: Oban, to: Ayr, mode: rail, cost: 4}
  - {from: Oban, to: Wick, mode: rail, cost: 6}

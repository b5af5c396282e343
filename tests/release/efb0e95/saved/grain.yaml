products: [oats, rye]
sources: [Oban, Tain]
destinations: [Ayr, Elgin]
routes:
- {from: Oban, to: Ayr, cost: 12, capacity: 30}
- {from: Oban, to: Elgin, cost: 17}
- {from: Tain, to: Ayr, product: oats, cost: 20}
- {from: Tain, to: Elgin, product: oats, cost: 9}
- {from: Tain, to: Perth, cost: 5}
- {from: Perth, to: Ayr, cost: 4}
supply:
  Oban: {oats: 35, rye: 20}
  Tain: {oats: 65, rye: '(3,4,6)'}
demand:
  Ayr: {oats: 40, rye: 10}
  Elgin: {oats: '(30,35,38)', rye: 5}
hubs: {Perth: 12}

# Several periods: road salt is stocked in autumn for the winter, and a ship takes a month
# The figures are invented. Rates are pounds a tonne, and amounts are tonnes a month, some as (low, likely, high).
name: Road salt for the winter
units: {amount: t, money: GBP}
periods: [Oct, Nov, Dec, Jan, Feb]
supply: {Mine: 500, Port: 300}
demand:
  Leeds: {Oct: 50, Nov: (150,200,290), Dec: (400,500,760), Jan: (500,600,900), Feb: (200,300,480)}
  Perth: {Oct: 80, Nov: (150,200,290), Dec: (300,400,580), Jan: (300,400,660), Feb: (150,250,390)}
hubs: [Barn]
stock:
  Barn: {holding_cost: 2, capacity: 600}
  Leeds: {holding_cost: 3, capacity: 150}
  Perth: {holding_cost: 3, capacity: 150, initial: 80, final: 40}
backlog_cost: {Leeds: 25}
site_cost: {Mine: 30, Port: 38, Barn: 1}
routes:
  - {from: Mine, to: Leeds, cost: (9,10,13)}
  - {from: Mine, to: Barn, cost: (7,8,11)}
  - {from: Port, to: Barn, cost: (4,6,8), lead_time: 1}
  - {from: Port, to: Perth, cost: (12,14,20), lead_time: 1}
  - {from: Barn, to: Leeds, cost: (5,6,9)}
  - {from: Barn, to: Perth, cost: (13,15,21)}
scenarios:
  Hard January: [{demand: +20%, where: {period: Jan}}]
  No barn: [{stock_capacity: 0, where: {site: Barn}}]
  Slow ships: [{lead_time: 2, where: {from: Port}}]

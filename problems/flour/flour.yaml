# A planner's files, with a year of orders and some what-ifs. It is copied to a folder
# The figures are invented. Rates are pounds a tonne, and amounts are tonnes a month.
name: Flour for the north
units: {amount: t, money: GBP}
supply: {file: mills.csv, columns: {name: Mill, supply: Capacity, site_cost: Milling}}
hubs: {file: depots.csv, columns: {name: Depot, capacity: Capacity, opening_cost: Rent}}
demand: {file: orders.csv, history: Month}
routes: {file: lanes.csv, columns: {from: From, to: To, cost: [Low, Usual, High], km: km}}
shortage_cost: 150
scenarios:
  Diesel up: [{cost: +8%}]
  Growth: [{demand: +25%}]
  Selby halved: [{supply: -50%, where: {site: Selby}}]
  Short trips: [{close: {from: DC *, km: ">130"}}]

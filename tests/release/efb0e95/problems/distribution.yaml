# A network: two mills, four depots to open or not, two products, road and rail
# The figures are invented. Rates are pounds a tonne, each (low, likely, high), and amounts are tonnes a week.
name: Animal feed for Scotland
products: [feed, oats]
supply:
  Cupar: {feed: 420, oats: (150,180,190)}
  Turriff: {feed: 300, oats: 120}
demand:
  Ayr: {feed: (130,150,170), oats: 40}
  Dumfries: {feed: (150,180,210), oats: 50}
  Kelso: {feed: 90, oats: (50,60,70)}
  Oban: {feed: 60, oats: 20}
  Wick: {feed: (70,80,90), oats: 30}
  Portree: {feed: 50}
hubs: {Stirling: 500, Inverness: 250, Lockerbie: 300, Perth: 400}  # the most that each can handle
opening_cost: {Stirling: 1800, Inverness: 900, Lockerbie: (900,1000,1400), Perth: 1900}
site_cost: {Stirling: 2, Inverness: 3, Lockerbie: 2, Perth: 2}     # handling, a tonne
modes: {rail: 400}                                                 # all that the wagons can take
routes:
  # From the mills to the depots. Each train of up to 200 tonnes has a fixed charge.
  - {from: Cupar, to: Stirling, mode: road, cost: (6,7,10)}
  - {from: Cupar, to: Inverness, mode: road, cost: (17,19,25)}
  - {from: Cupar, to: Lockerbie, mode: road, cost: (15,17,23)}
  - {from: Cupar, to: Lockerbie, mode: rail, cost: (5,6,7), fixed_cost: 500, load: 200}
  - {from: Cupar, to: Perth, mode: road, cost: (4,5,7)}
  - {from: Turriff, to: Perth, mode: road, cost: (15,17,22)}
  - {from: Turriff, to: Inverness, mode: road, cost: (9,10,13)}
  - {from: Turriff, to: Stirling, mode: road, cost: (19,21,27)}
  - {from: Turriff, to: Stirling, mode: rail, cost: (5,6,7), fixed_cost: 600, load: 200}
  # From the depots to the merchants
  - {from: Stirling, to: Ayr, mode: road, cost: (8,9,12)}
  - {from: Stirling, to: Dumfries, mode: road, cost: (12,14,18)}
  - {from: Stirling, to: Kelso, mode: road, cost: (11,12,15)}
  - {from: Stirling, to: Oban, mode: road, cost: (13,15,21)}
  - {from: Stirling, to: Portree, mode: road, cost: (30,34,46)}
  - {from: Inverness, to: Oban, mode: road, cost: (16,18,24)}
  - {from: Inverness, to: Wick, mode: road, cost: (14,16,22)}
  - {from: Inverness, to: Portree, mode: road, cost: (17,19,27)}
  - {from: Lockerbie, to: Ayr, mode: road, cost: (10,11,14)}
  - {from: Lockerbie, to: Dumfries, mode: road, cost: (3,4,5)}
  - {from: Lockerbie, to: Kelso, mode: road, cost: (9,10,13)}
  - {from: Perth, to: Ayr, mode: road, cost: (12,14,18)}
  - {from: Perth, to: Oban, mode: road, cost: (13,15,20)}
  - {from: Perth, to: Portree, mode: road, cost: (27,30,41)}
  # Straight from a mill
  - {from: Cupar, to: Kelso, mode: road, cost: (14,16,22)}
  - {from: Turriff, to: Wick, mode: road, cost: (30,33,43)}

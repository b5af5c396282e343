routes: lanes.csv
supply: plants.csv
demand: shops.csv

# A planner's month: uncertain freight rates, kiln output and orders
# The figures are invented. Rates are euros a tonne and amounts are tonnes, each (low, likely, high).
name: Cement for March
sources: [Burgos, Toledo, Alicante]
destinations: [Madrid, Bilbao, Valencia, Sevilla]
costs:
  - ["(17,19,26)", "(11,12,15)", "(33,37,45)", "-"]  # no carrier serves Burgos to Sevilla
  - ["(6,7,11)", "(29,33,38)", "(22,25,29)", "(27,30,40)"]
  - ["(26,28,31)", "-", "(12,13,16)", "(34,39,42)"]
supply:
  Burgos: (700,900,950)
  Toledo: (1000,1300,1400)
  Alicante: (800,900,1100)
demand:
  Madrid: (1000,1150,1400)
  Bilbao: (450,500,600)
  Valencia: (600,700,750)
  Sevilla: (500,650,700)

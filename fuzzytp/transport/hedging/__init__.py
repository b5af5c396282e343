"""The stochastic transportation problem with simple recourse (a newsvendor at each demand). Enter by `recourse`."""

"""The methods that students work by hand: starting plans, MODI and stepping stone, with their steps."""

"""The model that a workbook keeps for Excel's Solver, read as a network."""

"""What a planner would write without fuzzytp: the csv module, numpy and POT, from a triangular table to JSON."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
import ot

with Path(sys.argv[1]).open(newline="") as file:
    header, *rows, last = csv.reader(file)
points = np.array([[float(point) for cell in row[1:-1] for point in cell[1:-1].split(",")] for row in rows])
costs = points.reshape(len(rows), -1, 3) @ [0.25, 0.5, 0.25]
plan = ot.emd(np.array([row[-1] for row in rows], float), np.array(last[1:-1], float), costs, numItermax=10**10)
shipments = [{"source": rows[i][0], "destination": header[j + 1], "amount": plan[i, j]} for i, j in np.argwhere(plan)]
json.dump({"cost": (plan * costs).sum(), "shipments": shipments}, sys.stdout)

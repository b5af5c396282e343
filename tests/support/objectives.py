"""Problems with several objectives, and the oracle's program for them."""

import copy

import numpy as np

from tests.support import network_oracle

# With t units by rail in place of road at Ayr and u at Wick: cost 100 + 2t + 6u, co2 90 − 4t − 2u, for t, u in 0..10.
LANES = "from,to,mode,cost,CO2 (kg)\nOban,Ayr,road,4,5\nOban,Ayr,rail,6,1\nOban,Wick,road,6,4\nOban,Wick,rail,12,2\n"
ROUTES = [
    dict(zip(("from", "to", "mode", "cost", "co2"), line.split(","), strict=True)) for line in LANES.split("\n")[1:-1]
]
GREEN = {"routes": ROUTES, "supply": {"Oban": 20}, "demand": {"Ayr": 10, "Wick": 10}, "objectives": ["co2"]}


class Direct:
    """The oracle's program, with each objective as a row of coefficients to minimise."""

    def __init__(self, given, senses):
        self.model, carried = network_oracle.program_of(given, 500)
        self.carried = carried
        self.rows, self.offsets = (
            [np.array(self.model.costs, float)],
            np.array([self.model.constant] + [0] * len(senses)),
        )
        for name, sign in senses.items():
            self.rows.append(np.zeros(len(self.model.costs)))
            for route, variables in zip(given["routes"], carried, strict=True):
                self.rows[-1][variables] = sign * network_oracle.number_rank(route[name])
        self.rows = np.array(self.rows)

    def least(self, weights, caps=(), spans=None):
        """`caps` pair a position with its limit, which yields by its span times a last variable."""
        model = copy.deepcopy(self.model)
        model.costs, model.constant = list(weights @ self.rows), weights @ self.offsets
        excess = model.variable(1)
        for k, cap in caps:
            terms = [*enumerate(self.rows[k]), (excess, -spans[k] if spans is not None else 0)]
            model.constrain([], high=cap - self.offsets[k] + 1e-7, others=terms)
        found = model.solve()
        self.values = getattr(model, "values", None)
        return found

    def least_distance(self, ideal, scales, caps, guess):
        """Kelley's cutting planes on the norm of scales·(totals − ideal), starting with the tangent at a guess."""
        model, totals, least = copy.deepcopy(self.model), guess, np.inf
        model.costs, model.constant = [0] * len(model.costs), 0
        norm = model.variable(1)
        for k, cap in caps:
            model.constrain([], high=cap - self.offsets[k] + 1e-7, others=list(enumerate(self.rows[k])))
        for _ in range(200):
            offset = scales * (totals - ideal)
            slope = scales * offset / (np.linalg.norm(offset) or 1)
            model.constrain([], high=slope @ (ideal - self.offsets), others=[*enumerate(slope @ self.rows), (norm, -1)])
            bound, totals = model.solve(), self.rows @ model.values[:norm] + self.offsets
            if (least := min(least, np.linalg.norm(scales * (totals - ideal)))) - bound < 3e-5:
                return least
        raise AssertionError("the cutting planes did not converge")


def random_case(random, count):
    features = [name for name in network_oracle.FEATURES if random.random() < 0.2 and name not in ("max", "relations")]
    given = network_oracle.random_network(random, features)
    senses = {f"z{k}": -1 if random.random() < 0.25 and not given["hubs"] else 1 for k in range(2, count + 1)}
    for route in given["routes"]:
        route |= {
            name: random.choice([f"{value}", f"({value},{value + 1},{value + 5})"])
            for name in senses
            if (value := random.integers(1, 20))
        }
    given["objectives"] = {name: "min" if sign > 0 else "max" for name, sign in senses.items()}
    return given, Direct(given, senses), np.array([1, *senses.values()])

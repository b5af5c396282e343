"""Small problems and formulas that several tests use."""

from pathlib import Path

from fuzzytp import Problem

ROOT = Path(__file__).parents[2]
PROBLEMS = ROOT / "problems"

# The best plan sends 10 from S1 to D1, and 5 and 15 from S2: 40 + 25 + 45 = 110.
TABLE = {"costs": [[4, 6], [5, 3]], "supply": [10, 20], "demand": [15, 15]}


def route(start, end, cost, **more):
    return {"from": start, "to": end, "cost": cost, **more}


VIA_PERTH = {
    "supply": {"Oban": 50},
    "demand": {"Ayr": 30},
    "routes": [route("Oban", "Ayr", 9), route("Oban", "Perth", 2), route("Perth", "Ayr", 3)],
}

BY_MODE = {
    "supply": {"Oban": 50},
    "demand": {"Ayr": 30, "Wick": 10},
    "routes": [
        *(route("Oban", "Ayr", cost, mode=mode) for mode, cost in (("road", 9), ("rail", 4))),
        *(route("Oban", "Wick", cost, mode=mode) for mode, cost in (("road", 20), ("rail", 6))),
    ],
}

GRAIN = {
    "products": ["oats", "rye"],
    "supply": {"Oban": {"oats": 20, "rye": 10}, "Tain": {"oats": 20, "rye": 10}},
    "demand": {"Ayr": {"oats": 15, "rye": 8}},
}


# The standard 3×4 textbook example.
CLASSIC = Problem([[19, 30, 50, 10], [70, 30, 40, 60], [40, 8, 70, 20]], [7, 9, 18], [5, 8, 7, 14])


PLAIN = "costs: [[4, 6], [5, 3]]\nsupply: [10, 20]\ndemand: [15, 15]\n"


LEFT, RIGHT = "sqrt(1 + (b - a)^2)", "sqrt(1 + (c - b)^2)"

RETYPED = [
    ("yager", 3, "(a + 2b + c)/4"),
    ("yager", 6, "(a1 + 2a2 + a3 + a4 + 2a5 + a6)/8"),
    ("centroid", 4, "(a + b + c + d - (d*c - a*b)/(d + c - a - b))/3"),
    ("graded-mean", 3, "(a + 4*b + c)/6"),
    ("magnitude", 4, "(a1 + 5a2 + 5a3 + a4)/12"),
    ("liou-wang:0.25", 4, "0.75(a + b)/2 + 0.25(c + d)/2"),
    ("adamo:0.75", 4, "d - 0.75(d - c)"),
    ("mean", 5, "(a1 + a2 + a3 + a4 + a5)/5"),
    ("basirzadeh", 4, "w(a + b + c + d)/4"),
    ("hexagonal-area", 6, "(w/2)[(a₆ − a₁) + 2(a₅ − a₂) + (a₄ − a₃)]"),
    ("incenter", 3, f"(a*{RIGHT} + b(c - a) + c*{LEFT} - 2(c - a))/({RIGHT} + c - a + {LEFT})"),
    ("intuitionistic-centroid", 3, "(a + b + c)/3"),
]
#: 55 a month, for 40, 60 and 65.
PEAK = {
    "periods": ["Jan", "Feb", "Mar"],
    "supply": {"Oban": 55},
    "demand": {"Ayr": {"Jan": 40, "Feb": 60, "Mar": 65}},
    "routes": [route("Oban", "Ayr", 2)],
    "stock": {"Ayr": {"holding_cost": 1}},
}

"""Distributions as numbers, against scipy.stats and numerical integration."""

import json
import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fuzzytp import FuzzyNumber, InputError, Problem, compare, cost_range, rank, simulate, solve, tradeoff, verify
from tests.support import network_oracle, oracles

LAWS = {
    "normal(50,10)": stats.norm(50, 10),
    "lognormal(3.5,0.6)": stats.lognorm(0.6, scale=np.exp(3.5)),
    "exponential(30)": stats.expon(scale=30),
    "uniform(20,70)": stats.uniform(20, 50),
    "weibull(1.7,45)": stats.weibull_min(1.7, scale=45),
    "weibull(0.6,20)": stats.weibull_min(0.6, scale=20),
    "uncertain-normal(50,10)": stats.logistic(50, 10 * np.sqrt(3) / np.pi),
}
each_law = pytest.mark.parametrize(("text", "law"), LAWS.items(), ids=LAWS)


def integral(function, low=0, high=1):
    return integrate.quad(function, low, high, epsabs=1e-10, limit=200)[0]


def short_of(law, amount):
    return integral(law.sf, max(amount, law.support()[0]), law.support()[1]) + max(law.support()[0] - amount, 0)


@each_law
def test_rankings_are_integrals_over_the_quantiles(text, law):
    def low(t):
        return law.ppf(t / 2)

    def high(t):
        return law.isf(t / 2)

    graded = integral(lambda t: t * (low(t) + high(t)))
    expected = {
        "yager": law.mean(),
        "mean": law.mean(),
        "graded-mean": graded,
        "magnitude": (graded + law.median()) / 2,
        "centroid": integral(lambda t: high(t) ** 2 - low(t) ** 2) / 2 / integral(lambda t: high(t) - low(t)),
        "liou-wang:0.25": 0.75 * integral(low) + 0.25 * integral(high),
        "adamo:0.2": law.ppf(0.9),
        "basirzadeh:0.3": integral(lambda t: low(t) + high(t), 0.3) / 2,
    }
    assert {name: rank(text, name) for name in expected} == pytest.approx(expected, rel=1e-7)
    number = FuzzyNumber.parse(text)
    assert number.cut(0.1) == pytest.approx(law.interval(0.9)) and number.cut(0) == law.support()
    assert str(number) == text and pickle.loads(pickle.dumps(number)) == number


@each_law
@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.999])
def test_a_confidence_is_the_chance_constraint(text, law, confidence):
    solution = solve(Problem([[2]], [10_000], [text]), confidence=confidence)
    amount = law.ppf(confidence)
    assert solution.cost == pytest.approx(2 * amount, rel=1e-12) and solution.credibility == pytest.approx(confidence)
    assert solution.expected_fill_rate == pytest.approx(1 - short_of(law, amount) / short_of(law, 0), rel=1e-7)
    limited = solve(Problem([[1], [9]], [text, 1000], [1000]), confidence=confidence)
    assert limited.matrix()[0, 0] == pytest.approx(max(law.isf(confidence), 0), rel=1e-9)


def test_chance_constraints_on_a_table_agree_with_scipy():
    random, texts = np.random.default_rng(1), list(LAWS)
    for _ in range(10):
        costs, demand = random.choice(texts, (3, 4)), random.choice(texts, 4)
        supply = [f"normal({mean},20)" for mean in random.integers(200, 300, 3)]
        solution = solve(Problem(costs.tolist(), supply, demand.tolist()), confidence=0.9)
        limits = [stats.norm(int(one[7:10]), 20).ppf(0.1) for one in supply]
        means = [[LAWS[one].mean() for one in row] for row in costs]
        wanted = oracles.optimum(means, limits, [LAWS[one].ppf(0.9) for one in demand])
        assert solution.status == "optimal" and solution.cost == pytest.approx(wanted, rel=1e-9)


@each_law
def test_hedging_one_demand_gives_the_newsvendors_amount(text, law):
    problem = Problem([[4]], [10_000], [text], shortage_cost=30, overstock_cost=2)
    solution, amount = solve(problem, model="hedged"), law.ppf(26 / 32)
    short = short_of(law, amount)
    assert solution.status == "optimal" and solution.shipments[0].amount == pytest.approx(amount, rel=1e-6)
    assert solution.cost == pytest.approx(4 * amount + 30 * short + 2 * (short + amount - law.mean()), rel=1e-8)
    assert verify(problem, solution).optimal
    whole = solve(problem, model="hedged", whole_units=True)
    assert whole.status == "optimal" and abs(whole.shipments[0].amount - amount) < 1


def test_hedging_a_shared_supply_equalises_the_margins():
    costs, laws = np.arange(1.0, len(LAWS) + 1), list(LAWS.values())

    def amounts(price):
        return np.array([law.ppf((40 - cost - price) / 41) for law, cost in zip(laws, costs, strict=True)])

    wanted = amounts(optimize.brentq(lambda price: amounts(price).sum() - 280, 0, 32))
    solution = solve(Problem([costs], [280], list(LAWS), shortage_cost=40, overstock_cost=1), model="hedged")
    assert solution.status == "optimal" and solution.matrix()[0] == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_hedging_a_network_agrees_with_scipy(seed, monkeypatch):
    """The oracle's demand is 300 equally likely slices, each at its mean, so its optimum is a close lower bound."""
    laws = {"normal(8,3)": stats.norm(8, 3), "exponential(6)": stats.expon(scale=6)}
    laws |= {"lognormal(2,0.5)": stats.lognorm(0.5, scale=np.exp(2)), "uniform(2,9)": stats.uniform(2, 7)}
    slices = {
        text: law.ppf((np.arange(90_000) + 0.5) / 90_000).reshape(300, -1).mean(axis=1) for text, law in laws.items()
    }

    def demand(model, text, shortage, overstock, whole):
        delivered = model.variable(whole=whole)
        for outcome in slices[text]:
            short, over = model.variable(shortage / 300), model.variable(overstock / 300)
            model.constrain([delivered, short], outcome, outcome, [(over, -1)])
        return delivered

    plain = network_oracle.number_rank
    monkeypatch.setattr(network_oracle, "sampled_demand", demand)
    monkeypatch.setattr(network_oracle, "number_rank", lambda one: laws[one].mean() if one in laws else plain(one))
    random, solved = np.random.default_rng(seed), 0
    for _ in range(3):
        names = ["hubs", "products", "capacities", "opening", "fixed", "whole", "single", "constraints"]
        given = network_oracle.random_network(random, random.choice(names, 2))
        for name, own in given["demand"].items():
            drawn = map(str, random.choice(list(laws), 2))
            given["demand"][name] = dict(zip(own, drawn, strict=True)) if isinstance(own, dict) else next(drawn)
        given |= {
            key: dict.fromkeys(given["demand"], cost) for key, cost in (("shortage_cost", 45), ("overstock_cost", 2))
        }
        if (wanted := network_oracle.within(given, 500, hedged=True)) is not None:
            solution, solved = solve(Problem(**given), model="hedged"), solved + 1
            assert solution.status == "optimal" and solution.cost == pytest.approx(wanted, rel=2e-4), given
    assert solved


@each_law
def test_drawn_cases_follow_the_distribution(text, law):
    found = simulate(Problem([[text]], [1], [1]), cases=1500, seed=3)
    assert stats.kstest([run.planned_cost for run in found.runs], law.cdf).pvalue > 0.01


def test_every_kind_of_file_reads_them_and_convert_writes_them_back(run, write):
    wanted = 50 * np.exp(1.125) + 30 * 4
    table = (
        ",A,B,Supply\nX,lognormal(1,0.5),Uniform(3, 5),<=normal(100,5)\nDemand,uncertain normal(50,10),exponential(30),"
    )
    text = "costs: [[lognormal(1,0.5), uniform(3,5)]]\nsupply: [100]\ndemand: {A: normal(50,10), B: exponential(30)}"
    german = ";A;B;Supply\nX;lognormal(1;0,5);uniform(3;5);100,5\nDemand;normal(50;10,5);exponential(30,0);"
    spaced = "lognormal(1,0.5) uniform(3,5) 100\nnormal(50,10) exponential(30)"
    lanes = 'from,to,cost,supply,demand\nX,A,"lognormal(1,0.5)",100,"normal(50,10)"\nX,B,4,100,exponential(30)'
    files = {"t.csv": table, "p.yaml": text, "g.csv": german, "s.txt": spaced, "l.csv": lanes}
    paths = [write(*pair) for pair in files.items()]
    for name in ("q.yaml", "q.json", "q.xlsx"):
        assert run("convert", paths[0], "-o", name).code == 0
        paths.append(name)
    for path in paths:
        assert run("solve", path, "--json").json["cost"] == pytest.approx(wanted), path
    assert "<=normal(100,5)" in run("convert", "q.xlsx").out
    for flags in (["--steps"], ["--sensitivity"], ["-o", "plan.xlsx"], ["--format", "html"], ["--plot", "p.svg"]):
        assert run("solve", "p.yaml", *flags).code == 0
    number = run("rank", "weibull(2,50)", "--json").json["ranks"][0]["number"]
    assert (number["kind"], number["parameters"]) == ("weibull", [2, 50])
    assert solve(Problem([[1]], [99], {"A": number})).cost == pytest.approx(25 * np.sqrt(np.pi))


@each_law
def test_a_scenario_a_rate_and_a_share_scale_the_whole_distribution(text, law):
    problem = Problem([[1]], [10_000], [text], scenarios={"Boom": [{"demand": "+10%"}], "None": [{"demand": "-100%"}]})
    assert solve(problem, scenario="Boom", confidence=0.95).cost == pytest.approx(1.1 * law.ppf(0.95))
    assert solve(problem, scenario="None").cost == 0
    places = {"A": {"x": 0, "y": 0}, "B": {"x": 3, "y": 4}}
    far = Problem(supply={"A": 2}, demand={"B": 1, "A": 1}, locations=places, rate="exponential(2)")
    assert solve(far, rank="adamo:0.2").cost == pytest.approx(5 * stats.expon(scale=2).ppf(0.9))
    share = {"flow": {"from": "S1"}, "share_of": {}, "at_most": "normal(40,5)%"}
    limited = solve(Problem([[1], [2]], [100, 100], [100], constraints=[share]), confidence=0.9)
    assert limited.matrix()[0, 0] == pytest.approx(stats.norm(40, 5).ppf(0.1))


def test_what_needs_an_end_refuses_or_says_where_it_cut(run, write):
    given = {"costs": [["normal(5,1)"]], "supply": [100], "demand": ["normal(50,10)"]}
    problem, costs, demands = Problem(**given), stats.norm(5, 1), stats.norm(50, 10)
    for options, message in (
        ({"confidence": 1}, r"demand of D1: normal\(50,10\) has no end"),
        ({"model": "fully-fuzzy"}, "is a distribution without an end"),
        *(({"rank": name}, "no ends or points") for name in ("incenter", "hexagonal-area", "adamo:0", "(a+c)/2")),
    ):
        with pytest.raises(InputError, match=message):
            solve(problem, **options)
    with pytest.raises(InputError, match="no fuzzy arithmetic"):
        problem.demand[0] + 1
    solution, ranges = solve(problem), cost_range(problem, levels=[0, 0.5])
    assert solution.fuzzy_cost.cut(0) == pytest.approx(50 * costs.ppf([0.01, 0.99])) and not solution.fuzzy_plan
    for level, shares in zip(ranges.levels, ([0.01, 0.99], [0.25, 0.75]), strict=True):
        assert (level.best, level.worst) == pytest.approx(costs.ppf(shares) * demands.ppf(shares))
    for result in (solution, ranges, solve(problem, model="satisfaction")):
        assert "1st and 99th percentiles" in dict(result.notes)["distributions-cut"]
    assert tradeoff(problem).highest_confidence == 0.999999
    assert tradeoff(Problem(**given | {"supply": [70]})).highest_confidence == pytest.approx(demands.cdf(70))
    assert {name for name, _ in compare(problem).skipped} >= {"incenter"}
    assert "no membership function" in run("rank", "normal(5,1)", "--plot", "r.svg").prose
    assert run("rank", "normal(5,1)", "(1,2,3)", "--rank", "all").code == 0
    assert "0.999999" in run("tradeoff", write("p.json", json.dumps(given))).prose


def test_a_uniform_distribution_has_ends_and_serves_everywhere():
    uniform, triangle = (Problem([[2]], [100], [demand]) for demand in ("uniform(40,60)", "(40,50,60)"))
    for options in ({"confidence": 1}, {"model": "fully-fuzzy"}, {"rank": "adamo:0"}):
        solution = solve(uniform, **options)
        assert solution.cost == solve(triangle, **options).cost and "distributions-cut" not in dict(solution.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("normal(50,-1)", "standard deviation must be above 0"),
        ("normal(50,0)", "standard deviation must be above 0"),
        ("normal(50)", r"does not give the figures of normal\(mean,sd\)"),
        ("normal(50,10,2)", "does not give the figures"),
        ("normal(50,x)", "does not give the figures"),
        ("normal(1e999,1)", "does not give the figures"),
        ("exponential(1,2)", r"exponential\(mean\)"),
        ("exponential(0)", "mean must be above 0"),
        ("lognormal(50,10)", "those of the logarithm"),
        ("uniform(60,40)", "low end must be below"),
        ("weibull(0,5)", "shape must be at least"),
        ("uncertain-normal(5,-2)", "σ must be above 0"),
        ("nromal(50,10)", "Did you mean normal"),
        ("N(50,10)", r"Write normal\(mean,sd\)"),
        ("poisson(4)", "none of the distributions: normal, lognormal"),
    ],
)
def test_bad_parameters_are_errors(text, message):
    with pytest.raises(InputError, match=f"demand.*{message}"):
        Problem([[1]], [1], [text])

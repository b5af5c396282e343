"""Numbers estimated from a history, against hand calculations."""

import numpy as np
import pytest

from fuzzytp import InputError, load, rank, simulate
from fuzzytp.problem.history import estimates

PROBLEM = "supply: {A: 500}\nroutes: [{from: A, to: X, cost: 1}, {from: A, to: Y, cost: 2}]\ndemand: %s\n"
LISTED = "{file: o.csv, history: Month, columns: {name: Town, demand: Tonnes}}"


@pytest.fixture
def with_orders(write):
    def read(orders, reference=LISTED):
        write("o.csv", orders)
        return load(write("p.yaml", PROBLEM % reference))

    return read


def test_the_quarters_split_an_observation():
    """Of 1, 2, 3, 4, 5 and 15, a quarter is one and a half: (1 + 1)/1.5, (1 + 3 + 4 + 2.5)/3 and (2.5 + 15)/1.5."""
    found = estimates(np.zeros(6, int), np.array([15.0, 1, 4, 2, 5, 3]), 1, None)[0]
    assert found.points == pytest.approx((4 / 3, 3.5, 35 / 3))


@pytest.mark.parametrize("count", [1, 2, 3, 7, 24])
def test_the_rank_is_the_mean(count):
    figures = np.random.default_rng(count).exponential(50, count)
    assert rank(estimates(np.zeros(count, int), figures, 1, count + 2)[0]) == pytest.approx(figures.sum() / (count + 2))


def test_rows_of_a_case_add_up_and_a_missing_one_is_no_demand(with_orders):
    problem = with_orders("Month,Town,Tonnes\na,X,4\na,X,6\nb,X,20\nc,X,30\nd,X,40\nb,Y,8\n")
    assert [one.points for one in problem.demand] == [(10, 25, 40), (0, 0, 8)]
    assert [run.demand for run in simulate(problem).runs] == [10, 28, 30, 40]
    assert "only 4 cases" in problem.notes[0].message


def test_a_column_for_each_site(with_orders):
    problem = with_orders(
        "Month,X,Y,Total,Why\na,10,,10,snow\nb,20,8,28\nc,30,,30\nd,40,,40\n", "{file: o.csv, history: Month}"
    )
    assert [one.points for one in problem.demand] == [(10, 25, 40), (0, 0, 8)]


def test_rates_are_averaged_and_cases_matched_by_name(write):
    write("o.csv", "Month,X\nb,1\na,2\nc,4\n")
    write("f.csv", "Month,From,To,Rate\na,A,X,10\na,A,X,20\nb,A,X,25\n")
    routes = "{file: f.csv, history: Month, columns: {from: From, to: To, cost: Rate}}"
    problem = load(write("p.yaml", f"supply: {{A: 9}}\ndemand: {{file: o.csv, history: Month}}\nroutes: {routes}\n"))
    assert {run.name: run.cost for run in simulate(problem).runs} == {"a": 2 * 15, "b": 25, "c": 4 * 20}
    assert "f.csv: it lacks c" in dict(problem.notes)["history-gap"]


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (lambda k: 100 + 3 * k, "rises by about 51% from 2024-01 to 2025-12"),
        (lambda k: 100 + 30 * np.cos((k + 0.5) * np.pi / 6), "swings as with a season"),
        (lambda k: 100 + 30 * (-1) ** k, None),
    ],
)
def test_a_trend_or_a_season_is_noted(with_orders, level, words):
    rows = "".join(f"{2024 + k // 12}-{k % 12 + 1:02},{level(k):.1f},0\n" for k in range(24))
    messages = [note.message for note in with_orders(f"Month,X,Y\n{rows}", "{file: o.csv, history: Month}").notes]
    assert [words in message for message in messages] == [True] * bool(words)


def test_spellings_of_a_month_are_one_case_and_totals_are_none(with_orders):
    rows = "2025-1,X,4\n2025-01-01,X,6\n2025-01,Y,1\n2025-01,Total,11\n2025-02,X,30\nTotal,X,40\nTotal,Y,1\n"
    assert [run[:2] for run in simulate(with_orders("Month,Town,Tonnes\n" + rows)).runs] == [
        ("2025-01", 11),
        ("2025-02", 30),
    ]


def test_blanks_and_repeats_in_a_table_are_noted(with_orders):
    notes = dict(with_orders("Month,X,Y\na,1,\nb,2,n/a\nb,2,3\n", "{file: o.csv, history: Month}").notes)
    assert (
        "2 cells without a figure stood for no demand" in notes["history-gap"] and "of b" in notes["history-repeated"]
    )


def test_names_that_differ_only_in_spelling_are_noted(with_orders):
    assert "both X and x." in dict(with_orders("Month,Town,Tonnes\na,X,1\nb,x.,2\nb,Y,2\n").notes)["names-alike"]


def test_a_missing_month_is_noted(with_orders):
    problem = with_orders("Month,X,Y\n2024-11,1,1\n2025-02,2,1\n", "{file: o.csv, history: Month}")
    assert "no rows for 2024-12 and 2025-01" in problem.notes[-1].message


@pytest.mark.parametrize(
    ("orders", "reference", "words"),
    [
        ("Month,Town,Tonnes\na,X,1..3\n", LISTED, "row 2.*one plain figure"),
        ("Month,Town,Tonnes\na,X,1\n,Y,2\n", LISTED, "row 3.*names no case"),
        ("Month,Town,Tonnes\na,X,5\na,X,-7\n", LISTED, "row 2.*-2, below zero"),
        ("Week,Town,Tonnes\na,X,1\n", LISTED, "no column 'Month'"),
        ("Month,Town,Tonnes\na,X,1\n", "{file: o.csv, history: Month}", "'Town' is no site"),
    ],
)
def test_bad_histories_are_named(with_orders, orders, reference, words):
    with pytest.raises(InputError, match=words):
        with_orders(orders, reference)


def test_convert_shows_the_estimates_and_says_what_it_leaves(with_orders, run):
    with_orders("Month,X,Y\na,10,5\nb,20,5\nc,30,5\nd,40,5\n", "{file: o.csv, history: Month}")
    result = run("convert", "p.yaml")
    assert "(10,25,40)" in result.out and "not the history" in result.err

from fuzzytp import Problem
from fuzzytp.problem.likeness import are_alike


def test_problems_are_alike_only_if_each_site_has_the_same_figures():
    one = Problem([[4, 6], [5, 3]], [10, 12], [8, 14]).record
    assert are_alike(one, Problem([[3, 5], [6, 4]], [12, 10], [14, 8], sources=["a", "b"]).record)
    assert not are_alike(one, Problem([[4, 6], [5, 3]], [12, 10], [8, 14]).record)
    assert not are_alike(one, Problem([[4, 5], [6, 3]], [10, 12], [8, 14]).record)

"""Many violations are summed up by kind."""

import json

from fuzzytp import Problem, verify
from fuzzytp.models.verify.violations import summed_up

TWELVE = {"costs": [[1] * 12], "supply": [240], "demand": [20] * 12}


def test_a_few_violations_keep_their_messages():
    violations = verify(Problem(**TWELVE), [[19, 21] + [20] * 10]).violations
    assert summed_up(violations) == [one.message for one in violations] and len(violations) == 2


def test_many_violations_give_a_line_for_each_kind(run, write):
    plan = [[20 - k for k in range(1, 11)] + [22, 23]]  # 55 short, and 5 over
    assert summed_up(verify(Problem(**TWELVE), plan).violations) == [
        "S1 ships 190, which is 50 under its supply of 240.",
        "10 demands are not met, by 55 in all. The worst: D10 receives 10, which is 10 under its demand of 20.",
        "2 demands are exceeded, by 5 in all. The worst: D12 receives 23, which is 3 over its demand of 20.",
    ]
    result = run("verify", write("p.json", json.dumps(TWELVE)), "--plan", write("plan.json", json.dumps(plan)))
    assert "by 55 in all" in result.prose and "lists all 13" in result.prose and "D9" not in result.prose

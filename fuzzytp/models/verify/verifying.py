"""`verify`: the one entry point to checking a plan, crisp or fuzzy, a printed total, or both."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzytp.errors import InputError, Note, excerpt
from fuzzytp.models.crisp.ranked import rank_problem
from fuzzytp.models.solve import solving
from fuzzytp.models.verify import crisp_plans
from fuzzytp.models.verify.crisp_plans import Verdict
from fuzzytp.models.verify.violations import Proposal
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem, changed
from fuzzytp.ranking import Ranking, default_for
from fuzzytp.transport.outcome import Progress

MODELS = ("ranked", "hedged", "fully-fuzzy", "satisfaction")


def judge(
    problem: Problem,
    proposal: Proposal | None,
    claim: tuple[Sequence[object], str | None] | None,
    tolerance: float,
    model: str | None,
    options: solving.Options,
    progress: Progress | None = None,
) -> Verdict:
    """A `claim` is each objective's total as it is printed, and the decimal mark. Without a `model`, the plan tells."""
    options = options._replace(model=model or "ranked", explains=False).checked()
    if options.model not in MODELS:
        raise InputError(f"a plan of the {options.model} model cannot be checked as such. Pass --model ranked.")
    if not isinstance(tolerance, int | float) or not 0 <= tolerance < np.inf:
        raise InputError(f"the tolerance {excerpt(tolerance)} is not an amount, 0 or more. Write it like 0.01.")
    if claim is None:
        if proposal is None:
            raise InputError("there is nothing to check. Give --plan with a plan, or --cost with a printed total.")
        return _of_plan(problem, proposal, tolerance, model is None, options, progress)
    from fuzzytp.models.verify import claims

    if options.criterion != "total":
        raise InputError(
            f"--cost judges a total, and the best plan by {options.criterion} need not have the best. Give --plan "
            "alone, or pass --criterion total."
        )
    if options.model == "satisfaction":
        raise InputError("the satisfaction model's best plan is not the cheapest, so --cost says nothing. Give --plan.")
    ranking = Ranking.named(options.rank or problem.record.rank or default_for(problem.record.every_array))
    totals, verdict = claims.printed_totals(problem.record, *claim, ranking), None
    printed = totals[0]
    if proposal is not None:
        verdict = _of_plan(problem, proposal, tolerance, model is None, options, progress)
        if model is None and proposal.fuzzy is not None and not printed.matches(verdict.cost or 0):
            with contextlib.suppress(InputError):  # one plan can be of both sorts, and then the total tells
                other = _of_plan(problem, proposal, tolerance, False, options._replace(model="fully-fuzzy"), progress)
                verdict = other if other.feasible and printed.matches(other.cost or 0) else verdict
        options = options._replace(model=verdict.model)
    if problem.record.objectives:
        from fuzzytp.models.verify import efficiency

        if options.model != "ranked":
            features.require_one_objective(problem.record, f"--model {options.model}")
        ranked = rank_problem(problem, options.rank, options.rank_amounts, options.round, options.confidence)
        return efficiency.judged(totals, ranked, verdict, solving.deadline_after(options.time_limit))
    return claims.judged(printed, solving.solve(changed(problem, method=None), options, progress), verdict)


def _of_plan(
    problem: Problem,
    proposal: Proposal,
    tolerance: float,
    may_choose: bool,
    options: solving.Options,
    progress: Progress | None,
) -> Verdict:
    """Papers print two sorts of fuzzy plan: those derived from a crisp one, and those that add up point by point."""

    def point_by_point() -> Verdict:
        from fuzzytp.models.verify import fuzzy_plans

        fuzzy = options._replace(model="fully-fuzzy").checked()
        return fuzzy_plans.verify(solving.for_fully_fuzzy(problem, fuzzy), proposal, tolerance)

    if options.criterion != "total":
        from fuzzytp.models.verify import efficiency

        ranked = rank_problem(
            changed(problem, method=None), options.rank, options.rank_amounts, options.round, options.confidence
        )
        return efficiency.by_criterion(ranked, proposal, tolerance, options, progress)
    if options.model == "fully-fuzzy":
        return point_by_point()
    if options.model != "ranked":
        from fuzzytp.models.verify import other_models

        return other_models.verify(solving.solve(changed(problem, method=None), options, progress), proposal, tolerance)
    ranked = rank_problem(problem, options.rank, options.rank_amounts, options.round, options.confidence)
    deadline = solving.deadline_after(options.time_limit)
    if proposal.fuzzy is None:
        return crisp_plans.verify(ranked, proposal, tolerance, deadline, progress)
    from fuzzytp.models.verify import fuzzy_plans

    is_fuzzy_alone = bool(np.isnan(proposal.amounts).any())
    origin = fuzzy_plans.crisp_origin(ranked, proposal, tolerance)
    crisp = fuzzy_plans.as_crisp(ranked, proposal, origin) if is_fuzzy_alone else proposal
    verdict = crisp_plans.verify(ranked, crisp, tolerance, deadline, progress)
    is_derived = origin is not None
    if not may_choose or (verdict.optimal and is_derived):
        return verdict
    with contextlib.suppress(InputError):
        if is_fuzzy_alone or np.allclose(fuzzy_plans.ranks_of(ranked, proposal), proposal.amounts):
            other = point_by_point()
            if other.optimal or (other.feasible and (is_fuzzy_alone or not is_derived)):
                return other
    if is_fuzzy_alone or is_derived:
        return verdict
    message = "The crisp amounts were checked, and not the fuzzy ones beside them. --model fully-fuzzy checks those."
    return replace(verdict, notes=(*verdict.notes, Note("fuzzy-plan", message)))

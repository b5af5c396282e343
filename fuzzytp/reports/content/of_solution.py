"""The report of `solve`. It leads with the answer."""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.errors import counted
from fuzzytp.models.crisp.ranked import label_names
from fuzzytp.models.results.parts import FuzzyShipment
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Record
from fuzzytp.reports.content import audience, of_decision, of_risk, pictures
from fuzzytp.reports.content.audience import MOST_CELLS
from fuzzytp.reports.content.grids import ranked_table
from fuzzytp.reports.content.plans import HOW_TO_GET_ALL, LARGEST, MOST_ROWS, listed, plan_table
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import (
    Bullets,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Table,
    Toned,
    Words,
    with_notes,
    word_for,
)
from fuzzytp.transport.table_solver import TITLES
from fuzzytp.transport.textbook.starts import METHODS

#: A manager reads a wider plan more easily as a list.
_FEW_COLUMNS = 12
#: Beyond this gap, a plan is no basis for a decision.
_FAR = 0.02
#: A longer fuzzy total leaves no room for a remark on its line.
_SHORT_TOTAL = 50


def title_of_method(name: str) -> str:
    return METHODS[name].title if name in METHODS else name


def title_of(problem: Record) -> Heading:
    return Heading(problem.name or problem.origin or "Transportation problem", 1)


def is_for_a_student(solution: Solution) -> bool:
    trace = solution.trace
    return bool(trace.working or trace.has_steps) or audience.is_textbook(solution.problem.record, solution.cost)


def shows_fuzzy_shipments(solution: Solution) -> bool:
    """Those of the literature say little beyond a textbook's size. The fully fuzzy model's are its plan."""
    return solution.fuzzy_plan is not None and (solution.model == "fully-fuzzy" or is_for_a_student(solution))


def describe(solution: Solution, most_rows: int = MOST_ROWS) -> Document:
    return audience.written(lambda: _describe(solution, most_rows), for_a_student=is_for_a_student(solution))


def _describe(solution: Solution, most_rows: int) -> Document:
    problem, word = solution.problem.record, word_for(solution.problem.sense)
    if solution.trace.obstacle:
        others = [note for note in solution.notes if note.code != "infeasible"]
        verdict = Paragraph(Toned("No plan exists.", "bad"))
        risk = [Facts(lines)] if (lines := of_risk.of_solution(solution, for_a_student=True)) else []
        return with_notes([title_of(problem), verdict, Paragraph(solution.trace.obstacle.message), *risk], others)
    is_small, for_a_student = math.prod(problem.shape) <= MOST_CELLS, is_for_a_student(solution)
    document: Document = [title_of(problem), Facts(summary(solution, for_a_student=for_a_student))]
    if solution.two_stage:
        from fuzzytp.reports.content import of_two_stage

        document += of_two_stage.by_part(solution)
        solution = of_two_stage.typical(solution)
    if problem.periods:
        from fuzzytp.reports.content import of_periods

        document += of_periods.by_period(solution)
    figures = list(map(Figure, pictures.of_solution(solution)))
    if not for_a_student:
        document += [*of_decision.by_site(solution, most_rows), *figures]
    if solution.objectives:
        from fuzzytp.reports.content import of_compromise

        document += of_compromise.overview(solution)
    if solution.trace.has_steps or solution.trace.working:
        from fuzzytp.reports.content import of_steps, told

        document += told.describe(of_steps.tell(solution, as_taught=True))
    if solution.hedge:
        from fuzzytp.reports.content import of_hedge

        document += of_hedge.deliveries(solution.hedge, Units.of(problem))
    if problem.constraints:
        from fuzzytp.reports.content import of_constraints

        document += of_constraints.describe(solution)
    if solution.hedge or not solution.trace.ranked.is_table:
        from fuzzytp.reports.content import of_network

        document += of_network.overview(solution, for_a_student=for_a_student)
        document += of_periods.kept(solution) if problem.periods else []
        document += of_network.site_changes(solution, most_rows)
        is_small &= problem.has_table_form and not label_names(problem)
    elif for_a_student and is_small and not solution.trace.working and solution.model != "fully-fuzzy":
        document += [
            Heading(
                f"Ranked {word}s"
                if (solution.trace.ranked.written or solution.problem).record.costs.is_fuzzy
                else f"Unit {word}s"
            ),
            ranked_table(solution),
        ]
        if solution.initial and solution.optimizer != "none" and solution.initial.shipments != solution.shipments:
            title = f"Starting plan by {title_of_method(solution.initial.method)}: {brief(solution.initial.cost)}"
            document += [Heading(title), plan_table(solution, solution.initial.shipments)]
    if solution.model != "fully-fuzzy":
        is_best = solution.status == "optimal" and solution.model != "two-stage"
        is_best &= not (solution.objectives or solution.trace.achieved)
        document.append(
            Heading(f"{'Optimal plan' if is_best else 'Plan'}: {Units.of(problem).money.figure(solution.cost)}")
        )
        document += (
            [plan_table(solution, solution.shipments)]
            if is_small and (for_a_student or (len(problem.destinations) <= _FEW_COLUMNS and not problem.locations))
            else listed(solution, most_rows, has_site_table=not (for_a_student or solution.by_product))
        )
    if shows_fuzzy_shipments(solution):
        document += _fuzzy_shipments(solution)
    document += figures * for_a_student
    if solution.sensitivity is not None:
        from fuzzytp.reports.content import of_sensitivity

        document += of_sensitivity.describe(solution)
    if for_a_student:
        return with_notes(document, solution.notes)
    technique = [f"{label}: {words}." for label, words in _technique(solution, with_units=False)]
    notes = of_decision.other_notes(solution, shows_fuzzy_shipments(solution))
    return [*with_notes(document, notes), Heading("How it was solved"), Bullets(technique)]


def summary(solution: Solution, *, for_a_student: bool) -> list[tuple[str, Words]]:
    problem, word, ranked = solution.problem.record, word_for(solution.problem.sense), solution.trace.ranked
    units = Units.of(problem)
    total = units.money.figure(solution.cost)
    facts: list[tuple[str, Words]] = [
        (
            f"{'Expected' if solution.hedge or solution.two_stage else 'Optimal'} {word}",
            Toned(f"{total} ({_proven(solution)})", "good"),
        )
        if solution.status == "optimal"
        else (
            f"Expected {word}" if solution.hedge or solution.two_stage else word.capitalize(),
            Toned(f"{total} (feasible; {_doubt(solution)})", "strong"),
        )
    ]
    if solution.objectives:
        from fuzzytp.reports.content import of_compromise

        facts = of_compromise.headline(solution)
    if solution.trace.achieved:
        from fuzzytp.reports.content import of_criterion

        facts = of_criterion.headline(solution, solution.trace.achieved)
    facts += _caution(solution)
    if solution.two_stage:
        from fuzzytp.reports.content import of_network, of_two_stage

        facts += of_network.decisions(solution) + of_two_stage.headline(solution, solution.two_stage)
        return facts + _technique(solution) * for_a_student
    if solution.satisfaction is not None and solution.budget:
        budget = "..".join(map(brief, solution.budget))
        facts = [
            ("Satisfaction", Toned(f"{brief(solution.satisfaction)} of 1, with the budget {budget}", "good")),
            *facts,
        ]
    if solution.hedge:
        from fuzzytp.reports.content import of_hedge

        facts += of_hedge.saving(solution, solution.hedge, for_a_student=for_a_student)
    facts += of_risk.unmet(solution)
    if not for_a_student:
        facts += of_decision.per_unit(solution) + of_decision.spread(solution)
    elif solution.fuzzy_cost.kind != "crisp":
        facts.append((f"Fuzzy {word}", _fuzzy_total(solution)))
    if solution.confidence:
        facts.append(
            (
                "Confidence",
                f"{brief(solution.confidence)} for each {'limit' if solution.hedge else 'amount'} on its own",
            )
        )
    facts += of_risk.of_solution(solution, for_a_student=for_a_student)
    if not ranked.is_table:
        from fuzzytp.reports.content import of_network

        facts += of_network.decisions(solution)
    if problem.constraints:
        from fuzzytp.reports.content import of_constraints

        facts += of_constraints.headline(solution)
    facts += _technique(solution) if for_a_student else of_decision.assumed(solution, _ranking(solution))
    if math.prod(problem.shape) > MOST_CELLS:
        opened = math.prod(problem.shape) if problem.rate else int(np.count_nonzero(problem.costs.counts))
        routes = counted(opened, "open route")
        if problem.periods:
            lanes = len(np.unique(problem.lanes[problem.costs.present]))
            routes = f"{counted(lanes, 'open route')}, {counted(len(problem.periods), 'period')}"
        hubs = f"{counted(len(problem.hubs), 'hub')}, " if problem.hubs else ""
        facts.append(
            (
                "Size",
                f"{counted(len(problem.sources), 'source')}, "
                f"{hubs}{counted(len(problem.destinations), 'destination')}, {routes}",
            )
        )
        shipped = solution.trace.plan.amounts.sum() - sum(solution.throughput.values())
        count = len(solution.shipments)
        where = f"in {counted(count, 'shipment')}" if problem.periods else f"on {counted(count, 'route')}"
        facts.append(
            (
                "Shipped",
                f"{units.amount.figure(shipped)} {where}",
            )
        )
    return facts


def _ranking(solution: Solution) -> str | None:
    """In words, if one played a part."""
    problem, ranked = solution.problem.record, solution.trace.ranked
    has_fuzzy_amounts = problem.has_fuzzy_amounts and solution.model != "satisfaction" and not solution.confidence
    if not (
        solution.fuzzy_cost.kind != "crisp"
        or problem.costs.is_fuzzy
        or has_fuzzy_amounts
        or ranked.written
        or problem.selected_by
        or (problem.constraint_weight and problem.constraint_weight.is_fuzzy)
        or any(one.numbers.is_fuzzy for one in problem.objectives)
    ):
        return None
    amounts = f", amounts by {ranked.amounts_ranking}" * (
        has_fuzzy_amounts and ranked.amounts_ranking != ranked.ranking
    )
    rounding = "" if ranked.decimals is None else f", rounded to {counted(ranked.decimals, 'decimal')}"
    return f"{ranked.ranking}{amounts}{rounding}"


def _technique(solution: Solution, *, with_units: bool = True) -> list[tuple[str, Words]]:
    """A student reads this first, and a manager last."""
    units = Units.of(solution.problem.record).words * with_units
    facts = ("Ranking", _ranking(solution)), ("Units", units), ("Method", _method(solution))
    return [(label, words) for label, words in facts if words]


def _fuzzy_total(solution: Solution) -> str:
    total = f"{solution.fuzzy_cost:brief}"
    if solution.hedge:
        return f"{total}, before shortage and overstock"
    is_held = solution.problem.record.has_fuzzy_amounts and solution.model != "fully-fuzzy"
    return total + ", volumes held" * (is_held and len(total) <= _SHORT_TOTAL)


def _proven(solution: Solution) -> str:
    if solution.hedge and solution.bound is not None:
        return f"proven: no plan is better than {brief(solution.bound)}"
    return "proven"


def _doubt(solution: Solution) -> str:
    if solution.bound is None or solution.gap is None:
        return "it may not be the best"
    return f"no plan is better than {brief(solution.bound)}, a gap of {100 * solution.gap:.3g}%"


def _caution(solution: Solution) -> list[tuple[str, Words]]:
    if not (solution.gap and solution.gap > _FAR and {"unproven", "interrupted"} & dict(solution.notes).keys()):
        return []
    other = ", with other sites open" * bool(len(solution.trace.ranked.candidates))
    words = f"Do not decide by this plan yet: a much better one may exist{other}. Give a longer --time-limit."
    return [("Caution", Toned(words, "bad"))]


def _method(solution: Solution) -> str:
    if solution.optimizer == "lagrangian":
        return "Lagrangian relaxation and branching; fuzzytp checked the plan, its cost and the bound"
    if solution.optimizer == "highs":
        if solution.proof == "duals":
            return "linear programming by HiGHS, whose proof fuzzytp checked"
        return "HiGHS; fuzzytp checked the plan and its cost, and the bound is HiGHS's"
    optimizer, start = TITLES[solution.optimizer], solution.initial
    if start is None:
        return (
            optimizer if solution.model == "ranked" else f"the {solution.model.replace('-', ' ')} model, by {optimizer}"
        )
    title = title_of_method(start.method)
    if solution.optimizer == "none":
        return f"{title} alone"
    if start.shipments == solution.shipments:
        return f"{title}, whose plan {optimizer} left as it was"
    return f"{title} ({brief(start.cost)}), then {optimizer}" + (
        f" in {counted(solution.pivots, 'pivot')}" if solution.pivots else ""
    )


def _label(one: FuzzyShipment) -> str:
    return (f" by {one.mode}" if one.mode else "") + (f" ({one.product})" if one.product else "")


def _fuzzy_shipments(solution: Solution) -> Document:
    plan, word = solution.fuzzy_plan, word_for(solution.problem.sense)
    assert plan is not None
    entries = [(one.source, one.destination + _label(one), one.amount) for one in plan.shipments]
    entries += [(name, "(unused)", amount) for name, amount in plan.unused_supply.items()]
    entries += [("(unmet)", name, amount) for name, amount in plan.unmet_demand.items()]
    shown = entries if len(entries) <= MOST_ROWS else sorted(entries, key=lambda entry: -entry[2].points[-1])[:LARGEST]
    table = Table(
        ["From", "To", "Fuzzy amount"],
        [[source, destination, f"{amount:brief}"] for source, destination, amount in shown],
        2,
    )
    document: Document = [Heading("Fuzzy shipments"), table]
    if len(shown) < len(entries):
        document.append(Paragraph(f"These are the {LARGEST} largest of {len(entries):,}. {HOW_TO_GET_ALL}"))
    return document + ([Paragraph(f"Their {word} is {plan.cost:brief}.")] if solution.model == "ranked" else [])

"""The report and the sheets of `whatif`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fuzzytp.errors import counted, listing
from fuzzytp.models.verify.violations import summed_up
from fuzzytp.models.whatif.today import Saving, Today
from fuzzytp.models.whatif.whatif import Scenario, WhatIf
from fuzzytp.numbers.digits import brief, signed
from fuzzytp.reports.content import audience
from fuzzytp.reports.content.of_network import part_title
from fuzzytp.reports.content.of_solution import title_of
from fuzzytp.reports.content.plans import MOST_ROWS
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import (
    Bullets,
    Document,
    Facts,
    Heading,
    Paragraph,
    Rows,
    Table,
    Toned,
    Words,
    with_notes,
    word_for,
)

_MOST_NAMES = 4


def describe(result: WhatIf) -> Document:
    return audience.written(lambda: _describe(result), for_a_student=False)


def _describe(result: WhatIf) -> Document:
    problem, base, word = result.problem.record, result.scenarios[0], word_for(result.problem.sense)
    units, facts = Units.of(problem), list[tuple[str, Words]]()
    if base.cost is None:
        facts.append(("Base", _without_a_plan(base)))
    else:
        proof = "proven optimal" if base.status == "optimal" else "not proven optimal"
        facts.append((f"Base {word}", Toned(f"{units.money.figure(base.cost)} ({proof})", "good")))
        facts += [("Opened", listing(base.opened, 20))] * bool(base.opened)
    facts += _of_today(result.today, word, units) if result.today else []
    facts += [("Units", units.words)] * bool(units.words)
    document: Document = [title_of(problem), Facts(facts)]
    document += _scenarios(result, word) if len(result.scenarios) > 1 or base.cost is None else []
    document += _today(result.today, word) if result.today else []
    return with_notes(document, result.notes)


def _without_a_plan(one: Scenario) -> Toned:
    return Toned("no plan" if one.status == "infeasible" else "unknown", "bad")


def _more_unmet(one: Scenario, base: Scenario) -> bool:
    return (one.unmet_demand or 0) > (base.unmet_demand or 0) + 1e-9 * (base.delivered or 0)


def _sites(one: Scenario, base: Scenario) -> tuple[list[str], list[str]]:
    """Those that it opens and those that it closes, against the base."""
    if one.cost is None or base.cost is None:
        return list(one.opened), []
    return [site for site in one.opened if site not in base.opened], [
        site for site in base.opened if site not in one.opened
    ]


def _scenarios(result: WhatIf, word: str) -> Document:
    base, sign, rows = result.scenarios[0], -1 if word == "profit" else 1, list[list[Words]]()
    for one in result.scenarios:
        if one.cost is None:
            rows.append([one.name, _without_a_plan(one), *[""] * 5])
            continue
        change: Words = ""
        if one is not base and one.change is not None:
            is_false = _more_unmet(one, base) and sign * one.change < 0
            share = f"{one.change / abs(base.cost):+.1%}" if base.cost else signed(one.change)
            change = Toned("no saving", "bad") if is_false else share
        opened, closed = _sites(one, base)
        rows.append(
            [
                one.name + " *" * (one.status != "optimal"),
                brief(one.cost),
                change,
                "" if one.cost_per_unit is None else brief(one.cost_per_unit),
                brief(one.unmet_demand) if one.unmet_demand else "",
                " ".join([f"+{len(opened)}"] * bool(opened) + [f"-{len(closed)}"] * bool(closed)),
                f"{len(one.moved):,}" * bool(one.moved),
            ]
        )
    unit = dict(result.problem.record.units).get("amount", "unit")
    header = ["Scenario", word.capitalize(), "Change", f"Per {unit}", "Unmet", "Sites", "Moved"]
    kept = [k for k in range(len(header)) if any(row[k] for row in rows)]
    keys = {
        3: f"Per {unit} is for what is delivered, without shortage costs.",
        5: "Sites counts those opened and closed.",
        6: "Moved counts the destinations whose largest source changes.",
    }
    remarks = [text for column, text in keys.items() if column in kept]
    is_proven = all(one.status != "feasible" for one in result.scenarios)
    remarks.append("Each plan is proven optimal." if is_proven else "A * marks a plan that is not proven optimal.")
    document: Document = [
        Heading("Scenarios"),
        Table([header[k] for k in kept], [[row[k] for k in kept] for row in rows]),
    ]
    document.append(Paragraph(" ".join([*remarks, "For a plan, run fuzzytp solve with its --scenario."])))
    details = [f"{one.name}: {text}" for one in result.scenarios if (text := " ".join(_details(one, base, word)))]
    return document + [Heading("What changes"), Bullets(details)] * bool(details)


def _details(one: Scenario, base: Scenario, word: str) -> Iterator[str]:
    if one.reason:
        yield one.reason
    if one is base or one.cost is None:
        return
    if one.change:
        yield f"the {word} {'rises' if one.change > 0 else 'falls'} by {brief(abs(one.change))}" + (
            f", and {brief((one.unmet_demand or 0) - (base.unmet_demand or 0))} more demand goes unmet."
            if _more_unmet(one, base)
            else "."
        )
    for verb, sites in zip(("opens", "closes"), _sites(one, base), strict=True):
        yield from [f"It {verb} {listing(sites, _MOST_NAMES)}."] * bool(sites)
    if one.moved:
        yield f"{listing(one.moved, _MOST_NAMES)} change{'s' * (len(one.moved) == 1)} source."


def _of_today(today: Today, word: str, units: Units) -> list[tuple[str, Words]]:
    mean = f", as the mean of {counted(today.cases, 'case')}" * (today.cases > 1)
    facts: list[tuple[str, Words]] = [
        (f"Today's {word}", f"{units.money.figure(today.cost)} to deliver {units.amount.figure(today.delivered)}{mean}")
    ]
    if today.optimum is None or today.saving is None:
        return [*facts, ("Same deliveries", Toned(str(today.reason), "bad"))]
    share = f" ({abs(today.saving / today.cost):.1%})" if today.cost else ""
    verdict = f"{'saves' if word == 'cost' else 'gains'} {brief(today.saving)}{share}"
    verdict = (
        verdict if today.saving >= 0 else f"is {brief(-today.saving)}{share} worse, since today's flows break limits"
    )
    best = "at the proven optimum" if today.proven else "in the best plan found"
    return [*facts, ("Same deliveries", Toned(f"{units.money.figure(today.optimum)} {best}, which {verdict}", "good"))]


def _saving(one: Saving, word: str) -> float | None:
    return None if one.optimum is None else (one.today - one.optimum) * (-1 if word == "profit" else 1)


def _savings(title: str, rows: Sequence[Saving], today: Today, word: str) -> Table:
    rows = [*rows, Saving("Total", today.cost, today.optimum)]
    header = [title, "Today", *["Optimum", "Saving" if word == "cost" else "Gain"] * (today.optimum is not None)]
    figures = ((one.today, one.optimum, _saving(one, word))[: len(header) - 1] for one in rows)
    return Table(
        header,
        [[one.name, *(brief(figure or 0) for figure in own)] for one, own in zip(rows, figures, strict=True)],
        footer=1,
    )


def _today(today: Today, word: str) -> Document:
    parts, sites = (
        [one._replace(name=part_title(one.name)) for one in today.by_part],
        list(today.by_site),
    )
    document: Document = [Heading("Today's flows, by part"), _savings("Part", parts, today, word)]
    title = "Today's flows, by site" + f" (the {MOST_ROWS} of {len(sites):,} that differ most)" * (
        len(sites) > MOST_ROWS
    )
    sites = (
        sorted(sites, key=lambda one: -abs(_saving(one, word) or 0))[:MOST_ROWS] if len(sites) > MOST_ROWS else sites
    )
    document += [Heading(title), _savings("Site", sites, today, word)]
    words = "A site bears the cost of all that leaves it."
    for verb, own, other in (
        ("opens", today.optimum_opened, today.opened),
        ("closes", today.opened, today.optimum_opened),
    ):
        if today.optimum is not None and (names := [site for site in own if site not in other]):
            words += f" The optimum {verb} {listing(names, 20)}."
    document.append(Paragraph(words))
    return document + [Heading("Limits that today's flows break"), Bullets(summed_up(today.violations))] * bool(
        today.violations
    )


def sheets(result: WhatIf) -> dict[str, Rows]:
    """The first is the one for CSV."""
    base, word = result.scenarios[0], word_for(result.problem.sense)
    parts = list(dict.fromkeys(part for one in result.scenarios for part in one.cost_parts))
    header = [
        "Scenario",
        "Status",
        word.capitalize(),
        "Change",
        "Per unit",
        "Delivered",
        "Unmet demand",
        "Sites opened",
    ]
    header += ["Sites closed", "Sources changed", *map(part_title, parts), "Reason"]
    rows = [
        [*one[:7], *map(", ".join, _sites(one, base)), len(one.moved), *map(one.cost_parts.get, parts), one.reason]
        for one in result.scenarios
    ]
    found: dict[str, Rows] = {"Scenarios": [header, *rows]}
    if moved := [[one.name, name] for one in result.scenarios for name in one.moved]:
        found["Sources changed"] = [["Scenario", "Destination"], *moved]
    if today := result.today:
        own = [
            [kind, *one, _saving(one, word)]
            for kind, lines in (("part", today.by_part), ("site", today.by_site))
            for one in lines
        ]
        sheet: Rows = [["By", "Name", "Today", "Optimum", "Saving"], *own]
        found = {"Today": sheet} | found if len(rows) == 1 else found | {"Today": sheet}
        found |= (
            {"Limits broken": [["Limit", "By"], *([one.message, one.amount] for one in today.violations)]}
            if today.violations
            else {}
        )
    return found

"""The words that people put on margins and columns, in many languages."""

from __future__ import annotations

import re
import unicodedata

_is_simple = re.compile(r"[A-Z]{0,9}[a-z\d]{0,60}").fullmatch


def plain(cell: str) -> str:
    """In lower case, without accents, units in brackets or punctuation, and with UpperBound as two words."""
    if _is_simple(cell):
        return cell.lower()
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub(r"[(\[].*", "", cell[:80]))
    text = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(char for char in text if not unicodedata.category(char).startswith("M"))
    return " ".join(re.sub(r"[\W_]+", " ", text).split())


def _words(text: str) -> frozenset[str]:
    return frozenset(plain(word) for word in text.split(","))


SUPPLY = _words(
    "supply, supplies, capacity, capacities, availability, availabilities, available, avail, stock, stocks, "
    "production, output, inventory, offer, oferta, ofertas, disponibilidad, disponibilidade, capacidad, "
    "capacidade, suministro, offre, offres, disponibilité, disponibilités, capacité, angebot, kapazität, vorrat, "
    "bestand, offerta, disponibilità, capacità, aanbod, podaż, nabídka, kapacita, kínálat, arz, kapasite, "
    "kapasitas, persediaan, penawaran, pasokan, suplai, utbud, tarjonta, cung, запасы, запас, запаси, предложение, "
    "προσφορά, عرض, العرض, आपूर्ति, 供应, 供应量, 供给, 供给量, 产量, 供給, 供給量, 공급, 공급량"
)
DEMAND = _words(
    "demand, demands, requirement, requirements, required, req, need, needs, needed, order, orders, demanda, "
    "demandas, procura, requerimiento, necessidade, demande, demandes, besoin, besoins, nachfrage, bedarf, "
    "domanda, richiesta, fabbisogno, vraag, popyt, zapotrzebowanie, poptávka, kereslet, talep, permintaan, "
    "kebutuhan, efterfrågan, kysyntä, cầu, потребности, потребность, потреби, спрос, ζήτηση, طلب, الطلب, मांग, "
    "需求, 需求量, 销量, 需要, 需要量, 수요, 수요량"
)
TOTAL = _words(
    "total, totals, grand total, sum, summe, gesamt, totale, suma, jumlah, toplam, итого, всего, 合计, 合計, σ"
)
FROM = _words(
    "from, source, sources, origin, origins, plant, factory, supplier, src, ship from, from site, origen, origem, "
    "origine, de, von, quelle, откуда"
)
TO = _words(
    "to, destination, destinations, dest, dst, target, sink, customer, market, ship to, to site, destino, "
    "destinazione, vers, nach, ziel, куда"
)
COST = _words(
    "cost, costs, unit cost, cost per unit, rate, rates, freight, freight rate, price, tariff, profit, unit profit, "
    "costo, coste, custo, coût, kosten, preis, стоимость"
)
CAPACITY = _words(
    "capacity, cap, limit, max capacity, lane capacity, route capacity, upper bound, upperbound, upper limit, ub, "
    "capacidad, capacidade, capacité, kapazität"
) | {
    f"{word} {what}"
    for word in ("max", "maximum")
    for what in ("amount", "quantity", "qty", "volume", "flow", "units", "tonnes", "tons")
}
PROFIT = _words(
    "profit, profits, revenue, revenues, contribution, gewinn, beneficio, ganancia, lucro, bénéfice, profitto, "
    "прибыль, 利润"
)
GAINS = PROFIT | _words("max, maximum, maximize, maximise, maximization, maximisation")
AMOUNT = _words("amount, quantity, qty, units, flow, shipped, shipment, volume, x, cantidad, menge, quantité")
MINIMUM = _words(
    "minimum, minimum amount, minimum quantity, minimum volume, minimum flow, minimum shipment, min amount, "
    "min quantity, min qty, min volume, min flow, lower bound, lowerbound, lb, at least"
)
FIXED_COST = _words("fixed cost, fixed costs, fixedcost, fixed charge, fixed, setup cost, set up cost")
_VEHICLE = ("truck", "vehicle", "lorry", "load", "trip", "truckload", "container", "wagon")
VEHICLE_COST = frozenset(form.format(word) for word in _VEHICLE for form in ("cost per {}", "rate per {}", "{} cost"))
LOAD = _words("load, payload, truckload") | {
    f"{word} {size}" for word in _VEHICLE for size in ("size", "capacity", "load")
}
VEHICLES = _words("vehicles, trucks, lorries, trips")
MODE = _words("mode, transport mode, mode of transport, conveyance")
CARRIER = _words("carrier, haulier, hauler")
PRODUCT = _words("product, commodity, item, sku")
PRODUCT_WORDS = PRODUCT | _words("products, commodities, items, material, prod, producto, productos, produit, produto")
SITE_COST = _words("site cost, production cost, unit production cost, handling cost, unit handling cost")
OPENING_COST = FIXED_COST | _words("opening cost, opening costs, cost to open, fixed operating cost")
SHORTAGE_COST = _words("shortage cost, shortage penalty, penalty, penalty cost")
OVERSTOCK_COST = _words("overstock cost, overstock penalty, overage cost")
SURPLUS_COST = _words("surplus cost")
PERIOD = _words(
    "period, month, week, quarter, time period, periodo, periode, mes, mois, monat, mese, bulan, месяц, период, "
    "semana, semaine, woche, неделя"
) | {f"{unit} {word}" for unit in ("period", "month", "week") for word in ("id", "no", "number", "start", "ending")}
HOLDING_COST = _words("holding cost, holding costs, unit holding cost, holding cost per unit, carrying cost")
BACKLOG_COST = _words("backlog cost, backlog costs, backorder cost, back order cost, backlog penalty")
#: The figures of a site that keeps stock.
STOCK = {
    "holding_cost": HOLDING_COST,
    "stock_capacity": _words("stock capacity, storage capacity, inventory capacity, max stock, max inventory"),
    **{
        f"{key}_stock": frozenset(f"{when} {what}".strip() for when in own for what in ("stock", "inventory")) | {key}
        for key, own in (("initial", ("initial", "opening", "starting")), ("final", ("final", "closing", "ending")))
    },
}
THROUGHPUT = CAPACITY | _words("throughput, max throughput, maximum throughput, max, maximum")
PLAN = _words(
    "plan, shipment, shipments, shipped, allocation, allocations, solution, flow, flows, decision, decisions, "
    "variables, quantity, quantities, result, results, changing"
)
#: With only these beside it, a word for a plan still means one.
BESIDE_A_PLAN = _words(
    "the, of, s, total, optimal, best, initial, final, current, actual, last, old, earlier, previous, week, month, "
    "year, shipping, transport, transportation, matrix, table, cells, units, amount, amounts, to, ship, solver, "
    "variable, tons, tonnes, t"
)
#: The last word of a heading over figures that are no site's.
REMARK = _words("id, no, number, code, average, mean, rank")
OFF = _words("no, n, false, 0, off, closed, inactive, blocked, suspended, disabled, expired, cancelled")
SWITCH = _words("active, open, available, allowed, enabled, status, closed, blocked")
UNIT = _words("unit, uom, unit of measure, currency")
#: Figures that describe a route, and that no plan depends on.
MEASURE = _words("distance, distances, km, miles, mileage, time, times, days, hours, emissions, co2")
#: Headings of the sums beside a plan.
SUMS = _words("sent, shipped, used, received, arrived, delivered, out, in, inflow, outflow, unused, unmet, slack, left")
#: A heading with one of these words must be used or refused, never left out.
COSTS_AND_LIMITS = PROFIT | _words(
    "cost, costs, price, prices, rate, rates, freight, tariff, fee, fees, charge, charges, surcharge, toll, tolls, "
    "tax, duty, discount, penalty, rent, labour, labor, wages, expenses, overhead, "
    "rs, inr, usd, eur, gbp, costo, coste, custo, coût, kosten, preis, стоимость, "
    "capacity, capacities, cap, limit, limits, bound, quota, budget, max, maximum, min, minimum, available, load, "
    "capacidad, capacidade, capacité, kapazität"
)
#: Columns that hold one point each, and their order. Letters have none: their columns' order holds.
POINTS: dict[str, int | None] = {
    **dict.fromkeys(_words("low, lower, lowest, lo, min, minimum, left, optimistic"), 0),
    "likely low": 1,
    **dict.fromkeys(_words("likely, most likely, mode, mid, middle, medium, typical, expected"), 2),
    **dict.fromkeys(_words("usual, base, nominal, avg, average, mean"), 2),
    "likely high": 3,
    **dict.fromkeys(_words("high, higher, highest, hi, upper, max, maximum, right, pessimistic"), 4),
    **dict.fromkeys([*"abcdlmru", *(f"{letter}{count}" for letter in "ac" for count in range(1, 9))]),
}
POINT_WORDS = frozenset(word for word, order in POINTS.items() if order is not None)
#: The headings of two coordinates, and whether those are on a plane.
_AXES = (
    (_words("latitude, lat, breite, latitud"), _words("longitude, lon, long, lng, länge, longitud"), False),
    (_words("x, east, easting, x km"), _words("y, north, northing, y km"), True),
)
#: What `margin` calls the two sides' amounts.
SIDES = ("supply", "demand")
_AROUND_A_MARGIN = re.compile(
    r"^(?:(?:total|fuzzy|if|max|plant|factory|source|market|monthly|weekly|daily|annual) )+| (?:units|qty|ai|bj|t)$"
)


def margin(cell: str) -> str | None:
    """'supply', 'demand' or 'total' if the cell labels a margin."""
    text = plain(cell)
    core = _AROUND_A_MARGIN.sub("", text) if " " in text else text
    for kind, known in (("supply", SUPPLY), ("demand", DEMAND), ("total", TOTAL)):
        if text in known or core in known:
            return kind
    return None


def hint(cell: str) -> str | None:
    """'supply' or 'demand' for a cell known to label a margin, such as 'Demand per week'."""
    found = [
        kind for kind, known in (("supply", SUPPLY), ("demand", DEMAND)) if known.intersection(plain(cell).split())
    ]
    return found[0] if len(found) == 1 else None


def words(cell: str) -> set[str]:
    """All of them, those in brackets too."""
    return set(plain(re.sub(r"[(\[]", " ", cell)).split())


def looks_binding(cell: str) -> bool:
    """Whether a heading reads like a cost or a limit. A total cost is an earlier result, and (min) is minutes."""
    found = set(plain(cell).split())
    is_money = any(unicodedata.category(char) == "Sc" for char in cell)
    is_label = plain(cell).endswith((" id", " code", " date", " valid to", " valid from"))
    is_other = is_label or found & {"total", "objective", "optimal"}
    return bool(found & COSTS_AND_LIMITS or is_money) and not is_other


def unit_in(cell: str) -> str:
    """The word after the figure in a cell such as 10 tons."""
    found = re.fullmatch(
        r"(?i)\d[\d.,]* *((?:[$€£]/)?(?:units?|unidades|pcs|t|tons?|tonnes?|kg|pallets?|trucks?|boxes|cases))", cell
    )
    return found[1] if found else ""


def lead_time_unit(heading: str) -> str | None:
    """For a heading over lead times, the unit that it states, or ''. None for any other heading."""
    found = re.fullmatch(r"(?:lead|transit) ?times?(?: in)?(?: (\w+?)s?)?", plain(re.sub(r"[(\[]", " ", heading)))
    return (found[1] or "") if found else None


def is_total(cell: str) -> bool:
    return bool(TOTAL.intersection(plain(cell).split()))


def is_corner(cell: str) -> bool:
    """Whether a cell reads like the heading above the names of the sources."""
    return (
        not cell or bool(re.search(r"[/\\→↓]|^#$", cell)) or plain(cell) in FROM | COST | {"name", "names", "from to"}
    )


def is_numbering(cells: list[str]) -> bool:
    """Whether the cells merely count 0, 1, 2 or 1, 2, 3."""
    return any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def axes(headings: list[str]) -> tuple[int, int, bool] | None:
    """The positions of the latitude and the longitude, or of x and y, and whether it is the latter."""
    found = list(map(plain, headings))
    for one, other, is_plane in _AXES:
        first, second = ([k for k, word in enumerate(found) if word in known] for known in (one, other))
        if len(first) == len(second) == 1:
            return first[0], second[0], is_plane
    return None

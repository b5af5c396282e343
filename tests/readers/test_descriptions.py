"""Problem files that name cells and columns. Unless a test says otherwise, the optimum is 8·4 + 2·6 + 10·3 = 74."""

import pytest

from fuzzytp import InputError, load, solve, to_dict
from tests.support.helpers import xlsx

BOOK = {
    "Rates": [["Last year"], ["", "Bath", "York"], ["Oban", 4, 6], ["Cork", 5, 3], [], ["", 2, 2.5], ["", 3, 1.5]],
    "Sites": [["Mill", "t", "", "Bath", "York"], ["Oban", 10, "", 8, 12], ["Cork", 10]],
}
LANES = "A,B,By,km,lo,hi\nOban,Bath,road,30,3,5\nOban,York,road,50,6,6\nCork,Bath,road,40,4,6\nCork,York,road,20,1,5\n"
LANES += "Oban,York,rail,0,0,0\n"
AMOUNTS = 'supply: {file: b.xlsx, cells: "Sites!A2:B3"}\ndemand: {file: b.xlsx, sheet: Sites, cells: "D1:E2"}\n'
COLUMNS = "{file: l.csv, where: {By: road}, columns: {from: A, to: B, cost: %s}}"


@pytest.fixture
def described(write, tmp_path):
    xlsx(tmp_path / "b.xlsx", BOOK)
    write("l.csv", LANES), write("duty.csv", ",York,Bath\nCork,1,1\nOban,1,1\n")
    write("wide.csv", "Mill,Cost to Bath,Cost to York\nOban,4,6\nCork,5,3\n")
    return lambda routes, rest=AMOUNTS: load(write("p.yaml", f"routes: {routes}\n{rest}"))


@pytest.mark.parametrize(
    ("routes", "cost"),
    [
        ('{file: b.xlsx, cells: "Rates!A2:C4"}', 74),
        ('{file: b.xlsx, sheet: Rates, cells: "B6:C7", from: "Sites!A2:A3", to: "B2:C2"}', 16 + 5 + 15),
        ('{file: b.xlsx, cells: "Rates!A2:C4", times: 2, plus: {file: duty.csv}}', 2 * 74 + 20),
        (
            "[{file: b.xlsx, cells: Rates!A2:C3}, {file: b.xlsx, sheet: Rates, cells: B4:C4, from: A4, to: B2:C2}]",
            74,
        ),
        ('{file: wide.csv, cells: "A1:C3", prefix: Cost to}', 74),
        (COLUMNS % '"1 + 0.1*[km]"', 74),
        (COLUMNS % "[lo, hi]", 74),
        (COLUMNS % "column E", 8 * 3 + 2 * 6 + 10),
        ('{file: l.csv, where: {km: ">10"}, columns: {from: A, to: B, cost: km}}', 8 * 30 + 2 * 50 + 10 * 20),
        ("{file: l.csv, columns: {from: A, to: B, mode: By, cost: km}}", 8 * 40 + 2 * 20),
    ],
)
def test_what_a_description_names_is_read(described, routes, cost):
    assert solve(described(routes)).cost == cost


def test_bare_figures_go_by_position(described, write):
    write("n.txt", "2 2\n10 10\n8 12\n4 6\n5 3\n")
    rest = 'supply: {file: n.txt, cells: "A2:B2"}\ndemand: {file: n.txt, cells: "A3:B3"}'
    assert solve(described('{file: n.txt, cells: "A4:B5", names: none}', rest)).cost == 74
    rest = 'supply: {Mill 0: 10, Mill 1: 10}\ndemand: {"7": 8, "8": 12}'
    numbered = '{file: n.txt, cells: "A4:B5", from: Mill 0.., to: "7..", transposed: %s}'
    assert [solve(described(numbered % word, rest)).cost for word in ("false", "true")] == [74, 32 + 10 + 30]


def test_rows_of_one_site_add_up_only_when_asked(described, write):
    write("orders.csv", "Shop,t\nBath,8\nYork,5\nYork,7\n")
    rest = "supply: {Oban: 10, Cork: 10}\ndemand: {file: orders.csv, columns: {name: Shop, demand: t}%s}"
    assert solve(described(COLUMNS % "[lo, hi]", rest % ", add_up: true")).cost == 74
    with pytest.raises(InputError, match=r"row 4: the demand of York is also at .*row 3"):
        described(COLUMNS % "km", rest % "")


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        (COLUMNS % "kms", r"line 1.* no column 'kms'. Did you mean km\? Its headings are A, B, By, km, lo and hi"),
        (COLUMNS % '"2*[miles]"', "no column 'miles'"),
        (COLUMNS % "\"__import__('os')*[km]\"", "line 1"),
        (COLUMNS.replace("road", "raod") % "km", "Did you mean road"),
        ('{file: b.xlsx, cells: "Rates!H2:J4"}', "H2:J4 is empty.* has cells in A1:C7"),
        ('{file: b.xlsx, cells: "Rate!A2:C4"}', "Did you mean Rates"),
        ('{file: b.xlsx, cells: "A2:C4"}', "has the sheets Rates and Sites"),
        ('{file: b.xlsx, sheet: Rates, cells: "B3:C4", from: A3, to: "B2:C2"}', r"2 by 2: 4, 6; 5, 3.* Make them fit"),
        ('{file: b.xlsx, cell: "Rates!A2:C4"}', "Did you mean cells"),
        ("{file: gone.csv, columns: {from: A}}", "no such file"),
    ],
)
def test_a_wrong_reference_shows_what_is_there(described, routes, message):
    with pytest.raises(InputError, match=message):
        described(routes)


def test_all_hubs_forward_and_unusable_rows_name_that_option(run, write):
    write("a.csv", ",Perth,Ayr,Supply\nOban,1,9,15\nPerth,-,2,0\nDemand,5,10,\n")
    assert "--hubs all" in run("solve", "a.csv").prose
    assert run("solve", "a.csv", "--hubs", "all", "--json").json["cost"] == 5 + 10 * (1 + 2)


def test_a_folder_is_read_like_a_workbook(tmp_path):
    for name, text in (
        ("costs", ",Bath,York\nOban,4,6\nCork,5,3"),
        ("supply", "Oban,10\nCork,10"),
        ("demand", "Bath,8\nYork,12"),
    ):
        (tmp_path / f"{name}.csv").write_text(text)
    assert solve(load(tmp_path)).cost == 74


def test_units_reach_the_report(described):
    solution = solve(described(COLUMNS % "[lo, hi]", AMOUNTS + "units: {amount: t, money: EUR}"))
    assert to_dict(solution)["units"] == {"amount": "t", "money": "EUR"} and "EUR" in solution._repr_html_()


def test_a_filter_names_a_value_that_it_nearly_picks(described, write):
    write("l.csv", LANES.replace("Cork,Bath,road", "Cork,Bath,Road."))
    assert any("'Road.' were not picked" in note.message for note in described(COLUMNS % "km").notes)


WRAPPED = 'supply: [10, 10]\ndemand: {file: n.txt, cells: "A1:A2", wrapped: 2}'


@pytest.mark.parametrize(
    ("figures", "keys"),
    [
        ("4 6 5\n3", "wrapped: 2"),
        ("4 5 6\n3", "wrapped: 2, transposed: true"),
        ("32 72 40\n36", "wrapped: 2, per: demand"),
    ],
)
def test_figures_may_be_wrapped_transposed_or_for_a_whole_demand(described, write, figures, keys):
    write("n.txt", f"8\n12\n{figures}\n")
    assert solve(described(f'{{file: n.txt, cells: "A3:C4", names: none, {keys}}}', WRAPPED)).cost == 74


@pytest.mark.parametrize("rest", [AMOUNTS, "supply: [10, 10]\ndemand: {York: 12, Bath: 8}"])
def test_costs_for_a_whole_demand_go_by_its_name(described, write, rest):
    write("t.csv", ",Oban,Cork\nYork,72,36\nBath,32,40\n")
    assert solve(described('{file: t.csv, cells: "A1:C3", transposed: true, per: demand}', rest)).cost == 74


@pytest.mark.parametrize(
    ("figures", "keys", "rest", "message"),
    [
        ("4 6 5\n3", "wrapped: 3", WRAPPED, "has 4 figures, which make no whole rows of 3"),
        ("4 6 5\n3", "wrapped: true", WRAPPED, "true is no count"),
        ("4 6 5\n(3,2,1)", "wrapped: 2", WRAPPED, r"cell A4: \(3,2,1\) is out of order"),
        ("4 6 5\n3", "wrapped: 2, transposed: 2", WRAPPED, "neither true nor false"),
        ("4 6 5\n3", "wrapped: 2, per: truck", WRAPPED, "truck is unknown"),
        ("4 6 5\n3", "wrapped: 2, per: demand", "supply: [10, 10]\ndemand: [8, 9..12]", "one crisp demand"),
        ("4 6 5\n3", "wrapped: 2, per: demand", "supply: [10, 10]\ndemand: {D1: 8}", "a demand for D2"),
    ],
)
def test_a_wrong_shape_is_refused_with_its_remedy(described, write, figures, keys, rest, message):
    write("n.txt", f"8\n12\n{figures}\n")
    with pytest.raises(InputError, match=message):
        described(f'{{file: n.txt, cells: "A3:C4", names: none, {keys}}}', rest)


def test_labels_keep_apart_sites_that_share_a_number(described, write):
    write("in.csv", "p,d,cost\n1,1,1\n1,2,9\n2,1,9\n2,2,2\n"), write("out.csv", "x,1,2\n1,2,5\n2,9,3\n")
    write("n.csv", "id,made,sold\n1,10,8\n2,10,12\n")
    routes = """
  - {file: in.csv, columns: {from: p, to: d, cost: cost}, label: {from: Mill, to: Depot}}
  - {file: out.csv, cells: "A1:C3", label: {from: Depot, to: Shop}}"""
    rest = """supply: {file: n.csv, columns: {name: id, supply: made}, label: Mill}
demand: {file: n.csv, columns: {name: id, demand: sold}, label: Shop}
hubs: all"""
    assert solve(described(routes, rest)).cost == 8 * (1 + 2) + 2 * (1 + 5) + 10 * (2 + 3)
    with pytest.raises(InputError, match=r"like \{from: Plant, to: Depot\}"):
        described(routes.replace("{from: Mill, to: Depot}", "Mill"), rest)
    with pytest.raises(InputError, match="these figures have none"):
        described(routes, 'supply: {file: n.csv, cells: "B2:B3", label: Mill}\ndemand: [8, 12]')


def test_a_programs_statements_do_not_choose_the_separator(run, write):
    """Oban sends 8 to Bath and 2 to York, and Cork 10 to York."""
    links = "".join(f"L('l{k}') = yes;\n" for k in range(20))
    write("a.inc", f"A(i) /\ni1  10\ni2  10\n/\nj1  8\nj2  12\n/\nl1  4\nl2  6\nl3  5\nl4  3\n/\n{links}")
    amounts = "supply: {file: a.inc, cells: 'B2:B3'}\ndemand: {file: a.inc, cells: 'B5:B6'}"
    write("p.yaml", f"routes: {{file: a.inc, cells: 'B8:B11', wrapped: 2, names: none}}\n{amounts}")
    assert run("solve", "p.yaml", "--json").json["cost"] == 74

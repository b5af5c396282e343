"""Tables as people save and type them."""

import csv
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzytp import FuzzyTPError, InputError, Problem, solve
from fuzzytp.readers import read_problem
from fuzzytp.readers.containers import delimited
from fuzzytp.readers.containers.sheet import Row
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading
from tests.support.helpers import cells, figures
from tests.support.samples import PLAIN, PROBLEMS

CLEAN = ",F1,F2,F3,Supply\nM1,4,6,9,16\nM2,5,3,7,20\nDemand,14,12,8,\n"
EXPECTED = [["4", "6", "9"], ["5", "3", "7"]], ["16", "20"], ["14", "12", "8"]


def read(content, **options):
    return read_problem(Source("t.txt", content.encode() if isinstance(content, str) else content), Reading(**options))


def layouts():
    labels = [
        ("Supply", "Demand"),
        ("AVAILABILITY (t)", "requirement:"),
        ("Angebot", "Nachfrage"),
        ("Tarjota", "Tarve"),
        ("", ""),
    ]
    for names, first, (supply, demand), corner, separator in itertools.product(
        [None, ("M", "F"), ("", "")], [False, True], labels, ["", None, "36"], [",", ";", "\t", "   "]
    ):
        rows = [[*row, amount] for row, amount in zip(EXPECTED[0], EXPECTED[1], strict=True)] + [[*EXPECTED[2], corner]]
        header, side = (
            [f"{names[1]}{k}" for k in (1, 2, 3)] + [supply] if names else [],
            [f"{names[0]}{k}" for k in (1, 2)] + [demand] if names else [],
        )
        if first:
            rows, header, side = (
                [*part[-1:], *part[:-1]] for part in ([[row[-1], *row[:-1]] for row in rows], header, side)
            )
        if names:
            rows = [["", *header], *([name, *row] for name, row in zip(side, rows, strict=True))]
        unwritable = (not names and supply != "Supply") or (first and names and corner is None and separator != "   ")
        if not unwritable and not (
            separator == "   " and names and (not supply or (supply == "Tarjota" and (first or not names[0])))
        ):
            yield "\n".join(separator.join(cell for cell in row if cell is not None) for row in rows)


@pytest.mark.parametrize("text", list(layouts()))
def test_every_layout_gives_the_same_problem(text):
    assert figures(read(text)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", ",,\n") + ",,,,,,\n",
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ",\t"),
        CLEAN.replace("\n", "\n,,").replace(",F1", ",,,F1"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'Freight rates, 2026\n# from "Ops; north\n\n' + CLEAN + "\nSource: our own survey of 2025\n",
        "Rates for March,,,,\nUpdated,2026-03-01,,,\n" + CLEAN + "Checked by,AB,,,\n",
        "From \\ To" + CLEAN,
        CLEAN[1:],
        "Supply,F1,F2,F3,Plant\n16,4,6,9,M1\n20,5,3,7,M2\n,14,12,8,Demand",
        ",Destination,,,Supply\nSource,F1,F2,F3,\n" + CLEAN.split("\n", 1)[1],
        CLEAN.replace("Supply", "Supply,Remarks").replace("16", "16,old kiln"),
        CLEAN.replace("Supply", "Total").replace("Demand", "Total").replace("8,\n", "8,36/34\n"),
        CLEAN + "Total,14,12,8,36\n",
        "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.split()),
        "| | F1 | F2 | F3 | Supply |\n|---|---|---|---|---|\n| M1 | 4 | "
        "6 | 9 | 16 |\n| M2 | 5 | 3 | 7 | 20 |\n| Demand | 14 | 12 | 8 | |",
        "F1 F2 F3 Supply\nM1 4 6 9 16\nM2 5 3 7 20\nDemand 14 12 8",
        "\tF1\tF2\tF3\tSupply\nM1\t\t4\t6\t9\t16\nM2\t4\t6\t9\t16\nDemand\t14\t12\t8".replace(
            "M2\t4\t6\t9\t16", "M2\t5\t3\t7\t20"
        ),
        ",M1,M2,Demand\nF1,4,5,14\nF2,6,3,12\nF3,9,7,8\nSupply,16,20,",
        CLEAN.replace(",4,6,9", ",$4.00,$ 6,9 $"),
    ],
)
def test_dress_does_not_change_a_table(text):
    problem = read(text)
    assert figures(problem) == EXPECTED
    assert (problem.sources, problem.destinations) == (("M1", "M2"), ("F1", "F2", "F3"))


@pytest.mark.parametrize(
    "text",
    [
        "Supply and demand\n4 6 9 16\n5 3 7 20\n14 12 8",
        "Our freight rates\n\n4 6 9 16\n5 3 7 20\n14 12 8",
        "2 3\n4 6 9 16\n5 3 7 20\n14 12 8\nTotal cost 85",
        "0,1,2,3\n4,6,9,16\n5,3,7,20\n14,12,8,",
        "4 6 9 | 16\n5 3 7 | 20\n----------\n14 12 8",
        ",S1,S2,Store demand\nD1,4,5,14\nD2,6,3,12\nD3,9,7,8\nUnits available,16,20,",
        "No,Plant,D1,D2,D3,Supply\n1,S1,4,6,9,16\n2,S2,5,3,7,20\n,Demand,14,12,8,",
        "Source,Destination,,,Capacity\n,D1,D2,D3,\nS1,4,6,9,16,ask the carrier\nS2,5,3,7,20\nDemand,14,12,8,",
        ",Supply,D1,D2,D3\nDemand,,14,12,8\nS1,16,4,6,9\nS2,20,5,3,7\nTotal cost,85,,,\n12/05/2024",
        '",D1,D2,D3,Supply"\n"S1,4,6,9,16"\n"S2,5,3,7,20"\n"Demand,14,12,8,"',
    ],
)
def test_what_stands_around_a_table_never_becomes_part_of_it(text):
    problem = read(text)
    assert figures(problem) == EXPECTED and problem.sources + problem.destinations == ("S1", "S2", "D1", "D2", "D3")


@pytest.mark.parametrize("names", [("#1 Mill", "#2 Mill", "#3 Mill"), ("SH", "BJ", "TJ"), ("Esso", "Total", "BP")])
def test_a_name_that_looks_like_something_else_is_a_name(names):
    assert read(",A,Supply\n" + "".join(f"{name},1,5\n" for name in names) + "Demand,15,").sources == names


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        (",A,B,\nP,,3,10\nQ,4,5,20\n,15,15,30", [["None", "3"], ["4", "5"]]),
        ("2,1,1\n1,2,1\n1,1,", [["2", "1"], ["1", "2"]]),
        (",1,2,\n1,7,6,19\n2,6,8,37\n,28,28,", [["7", "6"], ["6", "8"]]),
        (",DC 1,\nPlant 1,8,16\n,16,", [["8"]]),
        ("Year\t2024\n\n\tSupply\tGoa\nDemand\t\t60\nPune\t41\t8\nAgra\t25\t9", [["8"], ["9"]]),
        ("Year,2024\n\n,8,18\n3,5,49\n51,16,67", [["None", "8"], ["3", "5"]]),
        ("  1  2\n1  2  4  35\n2  2  5  50\n  18  11", [["2", "4"], ["2", "5"]]),
        (";Supply;A;B\nDemand;;5;9\nP;9;1;3\nQ;9;4;8\nR;11;;\nPage 1", [["1", "3"], ["4", "8"], ["None", "None"]]),
        ("Table 1\n4 5 10\n6 7 20\n15 15", [["4", "5"], ["6", "7"]]),
        ("Source,Destination,,Supply\n,1,2,\nP,7,6,10\nQ,6,8,5\nDemand,5,5,", [["7", "6"], ["6", "8"]]),
        (
            "\tA\tB\tC\tSupply\nP\t1\t\t2\t10\nQ\t\t4\t5\t20\t\nDemand\t10\t20\t30",
            [["1", "None", "2"], ["None", "4", "5"]],
        ),
        (
            "   A  B  Supply\nP  $ 4  4 - 6  1 000\nQ  $ 5  1 200  2 000\nDemand  900  800",
            [["4", "[4,6]"], ["5", "1200"]],
        ),
        (";A;B;Supply\nP;[0,5;1];(1.200, 1.500, 1.800);2,5\nDemand;1;1;", [["[0.5,1]", "(1200,1500,1800)"]]),
    ],
)
def test_tables_that_invite_a_misreading(text, costs):
    assert cells(read(text)) == costs


@pytest.mark.parametrize(
    ("cell", "number"), [("5,25", "5.25"), ("5,25\xa0€", "5.25"), ("-$5", "-5"), ("(1,5; 2; 3,25)", "(1.5,2,3.25)")]
)
def test_local_spellings_read_alike_in_a_large_table(cell, number):
    assert cells(read(f"{cell};" * 100 + "1\n" + "1;" * 100)) == [[number] * 100]


def test_aligned_text_keeps_names_and_numbers_with_spaces():
    problem = read(
        "Table 3: unit costs\n           New York   Depot 2   Supply\n-----------\nSan Diego  "
        "( 1, 2, 3 )  [4 – 9]  16\nPlant 1    −2,5       5 ± 1     20\nDemand     24         12"
    )
    assert (problem.sources, problem.destinations) == (("San Diego", "Plant 1"), ("New York", "Depot 2"))
    assert cells(problem) == [["(1,2,3)", "[4,9]"], ["-2.5", "[4,6]"]]


def test_a_mistyped_number_in_aligned_text_is_named():
    with pytest.raises(InputError, match=r"column A: \(8,1O,12\) is not a number"):
        read("    A  B  Supply\nP1  (8,1O,12)  (2,3,4) 14\nP2  (1,2,3)  (5,6,7) 10\nDemand 10 14")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[
            (encoding, ["Köln", "東京"])
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("cp1252", ["Köln", "São Paulo"]),
        ("cp850", ["Köln", "München"]),
        ("cp1251", ["Новосибирск", "Екатеринбург"]),
    ],
)
def test_encodings(encoding, names):
    problem = read(CLEAN.replace("M1", names[0]).replace("M2", names[1]).encode(encoding))
    assert figures(problem) == EXPECTED and list(problem.sources) == names
    assert ("encoding-guessed" in dict(problem.notes)) == encoding.startswith("cp")


def test_another_code_page_is_not_taken_for_damaged_utf8():
    problem = read(CLEAN.replace("M1", "禾锯炕幕锯").encode("gbk"))
    assert figures(problem) == EXPECTED and "encoding-guessed" in dict(problem.notes)


def test_an_encoding_can_be_named():
    assert read(CLEAN.replace("M1", "Plzeň").encode("cp1250"), encoding="cp1250").sources[0] == "Plzeň"


@pytest.mark.parametrize(
    ("row", "separator", "expected"),
    [
        ("(1,2,3),[4,9],(2,4,5)(1,4,6)", ",", ["(1,2,3)", "[4,9]", "(2,4,5)(1,4,6)"]),
        ("(1, 2, 3, 4; 0.5),7,(2,4,5;1,4,6)", ",", ["(1,2,3,4;0.5)", "7", "(2,4,5)(1,4,6)"]),
        ("(1,5;2,5;4);(1,2,3,4;0,5);2,5", ";", ["(1.5,2.5,4)", "(1,2,3,4;0.5)", "2.5"]),
        ("1.234;2,5;1,234", ";", ["1234", "2.5", "1.234"]),
        ("1.234;2.5;1,234", ";", ["1.234", "2.5", "1234"]),
        ('"1,234",5,"1,234,567"', ",", ["1234", "5", "1234567"]),
        ('"1,234","2,5",3', ",", ["1.234", "2.5", "3"]),
        ('"1,2,3","6 8 9",3', ",", ["(1,2,3)", "(6,8,9)", "3"]),
        ("1.234,5,6", ",", ["1.234", "5", "6"]),
        ("1 234,5 €;2 €;3", ";", ["1234.5", "2", "3"]),
        ("-,x,M", ",", ["None"] * 3),
        ("inf,–,", ",", ["None"] * 3),
    ],
)
def test_cells_as_people_write_them(row, separator, expected):
    assert cells(read(CLEAN.replace(",", separator).replace(separator.join("469"), row)))[0] == expected


def test_the_decimal_mark_can_be_named():
    text = CLEAN.replace(",", ";").replace("4;6", "1.234;6")
    assert [cells(read(text, decimal=mark))[0][0] for mark in ("point", "comma")] == ["1.234", "1234"]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (CLEAN.replace("4,6", "4,"), "empty-cell", "row 2 (M1), column F2 is empty"),
        (CLEAN.replace("8,\n", "8,50\n"), "corner-mismatch", "holds 50, but the supplies total 36 and the demands 34"),
        (CLEAN.replace("16", '"1,600"'), "thousands-separator", "read as 1600"),
        (CLEAN.replace("M2", "#M3,1,1,1,5\nM2"), "rows-skipped", "row 3"),
        (CLEAN.replace("16", "1.600"), "decimal-point", "--decimal comma"),
        (CLEAN.replace("Demand", "M3"), "margin-assumed", "row 4 (M3) was taken for the demands"),
        ("P,1,,,\nQ,3,4,5,20\nR,3,4,5,20\nDemand,15,15,10,", "rows-skipped", "row 1"),
        ("4,6,9,16\n5,3,7,20\n14,12,8,0", "corner-zero", "the 0 in the corner"),
    ],
)
def test_what_was_assumed_is_noted(text, code, words):
    assert words in dict(read(text).notes)[code]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("5,3", '5,"(5,3,9)"'), r"t.txt, row 3 \(M2\), column F2: \(5,3,9\) is out of order"),
        (CLEAN.replace("5,3", "5,04-Sep"), r"is a date.*4\.\.9"),
        (CLEAN.replace("5,3", "5,3O"), "3O is not a number"),
        (CLEAN.replace("5,3", "5"), r"row 3 \(M2\): it has 4 cells, and the table has 5"),
        (CLEAN.replace("5,3", "5,3,5"), "it has 6 cells"),
        (CLEAN.replace(",20", ","), r"row 3 \(M2\), supply: this is empty"),
        (CLEAN.replace("12,8", ",8"), "column F2: this is empty"),
        (CLEAN.replace("M2", "M1"), "'M1' is also source 1"),
        (CLEAN.replace("M2", '"M2'), "quote"),
        (CLEAN.replace("4,6", "$4,€6"), "this is in €, others in"),
        (CLEAN.replace(",", ";").replace("16", "1.600"), "could be 1600 or 1.600"),
        (CLEAN.replace("4,6", '"1,2,3","100,200,300"'), "could be 100200300 or"),
        (CLEAN.replace("M1", "Köln").encode().replace(b"M2", b"M\xe9"), r"stray byte, in 'M\\xe9'"),
        ("3 3\n1 2 3\n3 4 5\n6 7 8\n10 20 30\n20 20 20", "two readings fit: the supply in row 5"),
        (CLEAN.replace("M1,4", "M1,tbd").replace("M2,5", "M2,ask"), "column F1: tbd is not a number"),
        (CLEAN.rsplit("Demand")[0], "cannot be found"),
        (",F1,F2\nM1,4,6\nM2,5,3\nDemand,14,12", "cannot be found"),
        (",F1,F2\nM1,4,6\nM2,5,3\nSupply,10,16\nDemand,14,12", "cannot be found|where a site's name belongs"),
        ("4,6,9\n5,3,7\n1,2,8", "cannot be found"),
        (",6,9\n5,3,7\n1,2,", "could be in the first row and column, or in the last"),
        ("4,6,9,1O\n5,3,7,20\n14,12,8,", "cannot be found"),
        ("M1,4,6,9,\nM2,5,3,7,20\nDemand,14,12,8,", "this is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("", "empty"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(st.text('a1," ', max_size=12))
def test_the_quick_way_to_split_a_line_agrees_with_the_csv_module(line):
    quick = delimited._split_simply(line, ",")
    [cells] = csv.reader([line], skipinitialspace=True)
    assert quick is None or [cell.strip() for cell in quick.split("\n")] == [cell.strip() for cell in cells or [""]]


def test_a_large_table_reads_like_a_small_one():
    points = np.sort(np.random.default_rng(0).integers(0, 10**5, (150, 150, 3)) / 100)
    table = [[f'"({a},{b},{c})"' for a, b, c in row] for row in points.tolist()]
    table[3][4], table[70][9], table[149][149] = "-", "7", "1..2"

    def text():
        return "\n".join(",".join([*row, "1"]) for row in [*table, ["1"] * 150])[:-1]

    problem = read(text())
    assert [str(problem.cost(*ends)) for ends in (("S4", "D5"), ("S71", "D10"), ("S150", "D150"))] == [
        "None",
        "7",
        "[1,2]",
    ]
    assert np.array_equal(problem.record.costs.points[150 * 80 : 150 * 140], points[80:140].reshape(-1, 3))
    table[100][50] = '"(5,3,9)"'
    with pytest.raises(InputError, match=r"row 101 \(S101\), column D51: \(5,3,9\) is out of order.*Did you mean"):
        read(text())


SEEDS = [CLEAN, PLAIN, "from,to,low,high\na,b,1,2", *(path.read_text() for path in sorted(PROBLEMS.glob("*.*")))]


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + draw(st.text(',;\t\n "()[]{}:-#&*.01xé', max_size=3))
            + text[at + draw(st.sampled_from([0, 1, 5, 40])) :]
        )
    return text.encode()


@pytest.mark.parametrize("name", ["t", "t.csv", "t.yaml"])
@given(
    st.one_of(
        st.binary(),
        st.text().map(str.encode),
        damaged(),
        st.binary().map(b"PK\x03\x04".__add__),
        st.binary().map(b"\xd0\xcf\x11\xe0".__add__),
    )
)
def test_any_bytes_give_a_problem_or_our_own_error(name, content):
    try:
        solution = solve(read_problem(Source(name, content), Reading()))
    except FuzzyTPError as error:
        assert str(error)
    else:
        assert solution.status == "optimal"


@pytest.mark.parametrize("size", [3, 100])
@pytest.mark.parametrize("rate", ["$5", "R$ 5", "US$5", "5 €", "hk$ 5"])
def test_one_currency_reads_the_same_at_any_size(rate, size):
    assert solve(Problem([[rate] * size], [size], [1] * size)).cost == 5 * size
    with pytest.raises(InputError, match=r"others in"):
        Problem([[rate] * size + ["NZ$5"]], [size], [1] * (size + 1))


def test_any_stretch_of_a_row_is_its_cells():
    row = Row(1, "\n".join(cells := list(map(str, range(40)))))
    assert all(row.between(a, b) == "\n".join(cells[a:b]) for b in range(1, 41) for a in range(b))

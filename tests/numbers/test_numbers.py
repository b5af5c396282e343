import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzytp import FuzzyNumber, InputError
from fuzzytp.numbers import cells, notation
from fuzzytp.numbers.cells import Cells
from tests.support.helpers import numbers

parse = FuzzyNumber.parse


@pytest.mark.parametrize(
    ("text", "points", "height", "outer"),
    [
        ("7", [7], 1, None),
        ("3/2", [1.5], 1, None),
        ("010", [10], 1, None),
        ("-1e3", [-1000], 1, None),
        *[(text, [1, 9], 1, None) for text in ("[1,9]", "[1-9]", "1..9", "1-9", "1–9", "[ 1 – 9 ]", "5±4", "1 to 9")],
        ("[-9--1]", [-9, -1], 1, None),
        ("-9..-1", [-9, -1], 1, None),
        ("0.3±0.1", [0.2, 0.4], 1, None),
        *[
            (text, [6, 8, 9], 1, None)
            for text in ("(6,8,9)", "[6 8 9]", "( 6,\xa08 , 9 )", "(6;8;9)", "6,8,9", "（6，8，9）")
        ],
        ("(−2,1/2,3)", [-2, 0.5, 3], 1, None),
        ("(1,5; 2,5; 4)", [1.5, 2.5, 4], 1, None),
        ("(1,5 2,5 4)", [1.5, 2.5, 4], 1, None),
        ("(1,000, 1,500, 2,000)", [1000, 1500, 2000], 1, None),
        ("($4,$5,$7)", [4, 5, 7], 1, None),
        ("1.234,5 €", [1234.5], 1, None),
        ("-$1,234.50", [-1234.5], 1, None),
        ("Rs. 1,20,000", [120000], 1, None),
        ("1'200", [1200], 1, None),
        ("1\u202f200", [1200], 1, None),
        *[
            (text, [1, 2, 3, 4], 0.5, None)
            for text in ("(1,2,3,4;0.5)", "(1,2,3,4;0,5)", "(1,2,3,4,0.5)", "((1,2,3,4);0.5)")
        ],
        ("(1,2,3,4,5,6,1)", [1, 2, 3, 4, 5, 6], 1, None),
        ("(0.1,0.2,0.3,0.4,0.5)", [0.1, 0.2, 0.3, 0.4, 0.5], 1, None),
        *[(text, [2, 4, 5], 1, [1, 4, 6]) for text in ("(2,4,5)(1,4,6)", "(2,4,5;1,4,6)", "[[2,4,5], [1,4,6]]")],
    ],
)
def test_the_notation_means_what_it_says(text, points, height, outer):
    assert parse(text) == FuzzyNumber(points, height, outer)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(5,3,9)", r"out of order.*Did you mean \(3,5,9\)"),
        ("(1,2,3,0.5)", "out of order"),
        ("9..1", "out of order"),
        (str(tuple(range(251))), "251 points"),
        ("(1,2,3;1.5)", "height 1.5"),
        ("(1,2,3;0)", "height 0"),
        ("(1,4,6)(2,4,5)", "does not enclose"),
        ("(2,4,5)(1,3,6)", "does not enclose"),
        ("(2,4,5)(1,4,5,6)", "same length"),
        ("(1,2,3", "bracket"),
        ("(5)", "accountants"),
        ("1,234", "could be 1234 or 1.234"),
        ("100,200,300", "could be"),
        ("04-Sep", r"date.*4\.\.9"),
        ("2026-04-09", "date"),
        ("4/9/2026", "date"),
        ("1e999", "finite"),
        *[(text, "not a number") for text in ("nan", "1/0", "", "10²", "1½", "5$5", "(1,,3)", "(1,000,2,000)", "5%")],
    ],
)
def test_doubtful_text_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@given(numbers(st.floats(-1e99, 1e99), st.floats(1e-9, 1)))
def test_printing_then_parsing_gives_the_same_number(number):
    assert parse(str(number)) == number
    assert parse(cells.as_text(number.to_dict())) == number
    assert parse(f"{number:brief}").points == pytest.approx(number.points, rel=1e-5, abs=1e-300)


@given(st.one_of(st.text(), st.text("0123456789()[],;.-±/e $x", max_size=20)))
def test_any_text_is_a_number_or_our_own_error(text):
    try:
        number = parse(text)
    except InputError as error:
        assert str(error)
    else:
        assert parse(str(number)) == number


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (parse("(1,2,3;0.5)") + parse("(2,4,9)"), "(3,6,12;0.5)"),
        (parse("(1,2,3)") + parse("1..2"), "(2,3,4,5)"),
        (parse("(0,2,4,8)") + parse("(1,2,4,7,12)"), "(1,3,6,8,13,20)"),
        (parse("(12,14,14)") - parse("(9,10,11)"), "(1,4,5)"),
        (parse("(9,11,12,14)") * parse("(-9,0,2,11)"), "(-126,0,24,154)"),
        (-2 * parse("(2,4,5)(1,4,6)"), "(-10,-8,-4)(-12,-8,-2)"),
        (10 - parse("(1,2,4)"), "(6,8,9)"),
        (parse("(2,4,5)(1,4,6)") + parse("(1,2,3)"), "(3,6,8)(2,6,9)"),
    ],
)
def test_arithmetic_matches_hand_calculation(result, expected):
    assert str(result) == expected


def test_cuts_follow_the_levels_of_each_kind():
    assert parse("(1,2,9)").cut(0.5) == (1.5, 5.5)
    assert parse("(1,2,9;0.5)").cut(0.25) == (1.5, 5.5)
    assert parse("(1,2,4,7,11,16)").cut(0.75) == (3, 9)
    assert parse("(1,2,3,5,6,8,11,14)").cut(0.5) == (2, 11)
    assert parse("(1,2,3,5,6,8,11,14)").cut(0.75) == (4, 7)
    assert parse("(2,4,5)(1,4,6)").cut(0.5, outer=True) == (2.5, 5)
    with pytest.raises(InputError, match=r"from 0 to 0\.5"):
        parse("(1,2,9;0.5)").cut(0.6)


@given(numbers(), numbers(), st.sampled_from([0, 0.2, 0.5, 0.7, 1]), st.booleans())
def test_sums_and_differences_act_on_cuts_as_on_intervals(a, b, t, outer):
    (a0, a1), (b0, b1) = a.cut(t * a.height, outer=outer), b.cut(t * b.height, outer=outer)
    height = min(a.height, b.height)
    assert (a + b).cut(t * height, outer=outer) == pytest.approx((a0 + b0, a1 + b1))
    assert (a - b).cut(t * height, outer=outer) == pytest.approx((a0 - b1, a1 - b0))
    assert a + b == b + a and (a + b).height == height
    assert parse(str(a - b)) == a - b


@given(numbers(), numbers(), st.sampled_from([0, 1]))
def test_a_product_spans_the_products_of_the_ends(a, b, t):
    products = np.outer(a.cut(t * a.height), b.cut(t * b.height))
    assert (a * b).cut(t * (a * b).height) == (products.min(), products.max())
    assert parse(str(a * b)) == a * b


@given(st.lists(st.from_regex(r"\A-?([0-9]{1,9}\.?|[0-9]{0,8}\.[0-9]{1,9})\Z"), min_size=1, max_size=9))
def test_figures_read_at_once_are_the_very_same_floats(figures):
    array = Cells().values(figures * cells.FEW, str, cells.REQUIRED)
    assert array.points[: len(figures), 0].tolist() == list(map(float, figures))


SPELLINGS = [
    "(1,2,3)",
    "(1, 2.5, 3)",
    "[6 8 9]",
    "7",
    "-1.5e2",
    "1..9",
    "(1,2,3,4;0.5)",
    "(2,4,5)(1,4,6)",
    "(1;2;3)",
    "[4-9]",
]


@given(st.sampled_from(SPELLINGS), st.lists(st.sampled_from(SPELLINGS), max_size=3), st.data())
def test_many_cells_at_once_read_as_they_do_one_by_one(usual, others, data):
    at, change = data.draw(st.integers(0, len(usual))), data.draw(st.text("0159.,;()- e", max_size=3))
    odd = usual[:at] + change + usual[at + data.draw(st.integers(0, 1)) :]
    texts = [usual] * cells.FEW + [odd, *others, usual]
    reader = Cells()
    array = reader.values(texts, str, cells.OPTIONAL)
    try:
        expected = None if not odd.strip() or notation.is_closed_mark(odd) else parse(odd)
    except InputError as alone:
        with pytest.raises(InputError) as together:
            reader.faults.raise_any()
        may_be_another_kind = "If it is" in str(together.value) or "--numbers" in str(together.value)
        assert str(together.value).startswith(f"{cells.FEW}: " + ("" if may_be_another_kind else str(alone)))
    else:
        assert not reader.faults
        assert (array[cells.FEW] if array.counts[cells.FEW] else None) == expected
        assert [array[k] for k in (0, *range(cells.FEW + 1, len(texts)))] == list(map(parse, [usual, *others, usual]))

"""The order and the spelling of periods."""

import pytest

from fuzzytp.problem import calendar


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        (("Nov-26", "Dec-26", "Jan-27"), "month"),
        (("Jan 26", "Jul 26", "Jan 27"), "month"),
        (("Jan 05", "Jan 12", "Jan 26", "Feb 02"), ""),
        (("Jan 30", "Jan 31", "Feb 01"), ""),
    ],
)
def test_a_month_and_two_digits_are_a_year_or_a_day(names, unit):
    assert calendar.in_order(names) == calendar.in_order(names[::-1]) == names
    assert calendar.unit_of(names) == unit


def test_weeks_may_cross_the_new_year():
    assert calendar.in_order(weeks := ("Dec 21", "Dec 28", "Jan 04")) == weeks


def test_a_date_is_the_month_that_a_spreadsheet_made_it_from():
    assert calendar.spelt(["2027-02-01", "January 2027"], ["Jan-27", "Feb-27"]) == ["Feb-27", "Jan-27"]

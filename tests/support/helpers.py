"""Makes test input, and reads a problem back as text."""

import openpyxl
from hypothesis import strategies as st

from fuzzytp import FuzzyNumber


@st.composite
def numbers(draw, values=st.integers(-50, 50).map(float), heights=st.sampled_from([1, 1, 0.5, 0.2])):  # noqa: B008
    count = draw(st.sampled_from([1, 2, 3, 4, 5, 6, 8]))
    points = sorted(draw(st.lists(values, min_size=count, max_size=count)))
    outer = None
    if count in (3, 4) and draw(st.booleans()):
        outer = [points[0] - draw(st.integers(0, 5)), *points[1:-1], points[-1] + draw(st.integers(0, 5))]
    return FuzzyNumber(points, draw(heights) if count > 1 else 1, outer)


def xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def cells(problem):
    return [
        [str(problem.cost(source, destination)) for destination in problem.destinations] for source in problem.sources
    ]


def figures(problem):
    return cells(problem), list(map(str, problem.supply)), list(map(str, problem.demand))

import datetime
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from fuzzytp import InputError, load
from tests.support.helpers import figures, xlsx
from tests.support.samples import PROBLEMS

ROWS = [
    [],
    [None, "Rates"],
    [None, None, 101, 102, "Supply"],
    [None, "M1", 1.234, "(1,2,3)", "16"],
    [None, "M2", "2,5", None, 20],
    [None, "Demand", 24, 12],
]
EXPECTED = [["1.234", "(1,2,3)"], ["2.5", "None"]], ["16", "20"], ["24", "12"]


def xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value is not None:
                    sheet.write(i, j, value)
    book.save(str(path))


def ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                typed = (
                    {}
                    if value is None
                    else {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                line.addElement(cell := table.TableCell(**typed))
                if isinstance(value, str):
                    cell.addElement(text.P(text=value))
    book.save(str(path))


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_each_kind_of_workbook_is_read_past_its_cover(tmp_path, save, run):
    save(path := tmp_path / f"book.{save.__name__}", {"Cover": [["Our freight"]], "Rates": ROWS, "Old": [[1, 2], [2]]})
    problem = load(path)
    assert figures(problem) == EXPECTED and problem.destinations == ("101", "102")
    assert (
        "Rates" in dict(problem.notes)["sheet-chosen"] and "row 5 (M2), column 102" in dict(problem.notes)["empty-cell"]
    )
    assert run("solve", "-", "--sheet", "old", "--json", stdin=path.read_bytes()).json["cost"] == 2
    assert figures(load(path, sheet="2")) == EXPECTED
    with pytest.raises(InputError, match=r"no sheet 'Rate'\. Did you mean Rates"):
        load(path, sheet="Rate")


def test_formulas_give_their_saved_values(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "f.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_formula(0, 0, "=2*3", None, 6)
        sheet.write(0, 1, 5), sheet.write(1, 0, 5)
    assert figures(load(tmp_path / "f.xlsx")) == ([["6"]], ["5"], ["5"])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (datetime.date(2026, 4, 9), r"2026-04-09 is a date.*4\.\.9"),
        ("=2*3", "formula without a saved value"),
        ("#DIV/0!", "the error #DIV/0!"),
        (True, "True is not"),
    ],
)
def test_a_cell_that_is_no_number_never_closes_a_route(tmp_path, value, message):
    xlsx(tmp_path / "b.xlsx", {"S": [[None, "F1", "F2", "Supply"], ["M1", value, 4, 5], ["Demand", 2, 3]]})
    with pytest.raises(InputError, match=rf"row 2 \(M1\), column F1: .*{message}"):
        load(tmp_path / "b.xlsx")


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, change(xml) if "worksheets/" in name else xml)
    return path


SPELLINGS = {
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "reordered": lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    "indented": lambda xml: re.sub(r"(<c |<f|<v|</c>)", r"\n  \1", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
}


@pytest.mark.parametrize(
    "change", [*SPELLINGS.values(), lambda xml: re.sub(r' r="\w+"', "", xml)], ids=[*SPELLINGS, "no places"]
)
@pytest.mark.parametrize(("value", "message"), [("#N/A", "the error #N/A"), ("=2*3", "a formula without a saved")])
def test_an_error_is_found_however_the_xml_is_spelt(tmp_path, change, value, message):
    xlsx(tmp_path / "b.xlsx", {"S": [["From", "F1", "F2", "Supply"], ["M1", value, 4, 5], ["Demand", 2, 3]]})
    with pytest.raises(InputError, match=rf"row 2 \(M1\), column F1: {message}"):
        load(rewritten(tmp_path / "b.xlsx", change))


@pytest.mark.parametrize(
    "change", [*SPELLINGS.values(), lambda xml: re.sub(r'<c (r="WQK.*?</)c>', r"<x:c \1x:c>", xml)]
)
def test_a_far_cell_is_found_however_the_xml_is_spelt(tmp_path, change):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "a"), sheet.write(1_000_000, 16_000, "b")
    with pytest.raises(InputError, match="stray cells"):
        load(rewritten(tmp_path / "far.xlsx", change))


def test_a_name_is_written_whole_or_not_at_all(run, write, tmp_path):
    run("solve", write("p.csv", ",<r>A&B</r>,Supply\nS,4,1\nDemand,1,"), "-o", "plan.xlsx")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"]["B1"].value == "<r>A&B</r>"
    result = run(
        "solve",
        write("q.yaml", f"costs: [[1]]\nsupply: [1]\ndemand: [1]\nsources: [{'n' * 40_000}]"),
        "-o",
        "long.xlsx",
    )
    assert result.code == 2 and "holds 32,767 characters" in result.err and not (tmp_path / "long.xlsx").exists()


def test_a_stray_far_cell_is_refused_before_it_fills_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1), sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="stray cells"):
        load(tmp_path / "far.xlsx")


def test_a_far_cell_in_an_ods_file_is_refused_too(tmp_path):
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="S"))
    for gap in (1, 200_000):
        sheet.addElement(table.TableRow(numberrowsrepeated=gap))
        sheet.addElement(row := table.TableRow())
        row.addElement(table.TableCell(numbercolumnsrepeated=min(gap, 100)))
        row.addElement(table.TableCell(valuetype="float", value=1))
    book.save(str(tmp_path / "far.ods"))
    with pytest.raises(InputError, match="spans 200,003 rows and 101 columns"):
        load(tmp_path / "far.ods")


def test_a_merged_cost_holds_for_each_route_and_a_name_is_no_decimal_comma(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        sheet = book.add_worksheet()
        for row, values in enumerate([["", "Hub 1,2", "B", "Supply"], ["P", "", "", "1,200"], ["Demand", 2, 3]]):
            sheet.write_row(row, 0, values)
        sheet.merge_range(1, 1, 1, 2, 7)
    assert figures(load(tmp_path / "m.xlsx")) == ([["7", "7"]], ["1200"], ["2", "3"])


def test_an_archive_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (70 << 20))
    with pytest.raises(InputError, match="unpacks to 70 MB"):
        load(tmp_path / "big.xlsx")


def test_a_written_workbook_has_the_plan_and_keeps_names_as_text(run, write, tmp_path):
    run(
        "solve",
        write("p.csv", ",=1+1,http://a.example,Supply\n@cmd,4,6,10\n007,5,-,20\nDemand,20,5,"),
        "-o",
        "plan.xlsx",
    )
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Plan", "Shipments", "Ranked", "Notes", "Customers", "Summary"]
    assert list(book["Plan"].values) == [
        (None, "=1+1", "http://a.example", "Total", "Unused"),
        ("@cmd", 5, 5, 10, 0),
        ("007", 15, "-", 15, 5),
        ("Total", 20, 5, None, None),
    ]
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row)


def test_the_ranked_sheet_is_a_problem_with_the_same_optimum(run):
    run("solve", PROBLEMS / "hexagonal.yaml", "-o", "plan.xlsx")
    assert run("solve", "plan.xlsx", "--sheet", "Ranked", "--json").json["cost"] == pytest.approx(517.9)


def test_a_solver_model_in_an_old_workbook_is_not_passed_over_in_silence(tmp_path):
    rows = [["", "Bath", "York", "Supply"], ["Oban", 4, 6, 10], ["Cork", 5, 3, 10], ["Demand", 8, 12]]
    for title, is_told in (("solver_adj", True), ("Rates", False)):
        xls(path := tmp_path / f"{title}.xls", {title: rows})
        assert ("solver-model-unused" in dict(load(path).notes)) == is_told

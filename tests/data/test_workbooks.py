import datetime
import io
import re
import zipfile

import pandas as pd
import pytest

from permtest_cli.errors import DataError, UsageError
from tests.data.helpers import plain, said, workbook_bytes

ROWS = [["g", "y"], ["NA", 1.234], ["b", None], ["b", 987]]
TABLE = {"g": ["NA", "b", "b"], "y": [1.234, None, 987]}


@pytest.mark.parametrize("options", [{}, {"decimal": ","}])
def test_stored_numbers_are_never_in_doubt(read, options):
    dataset = read(workbook_bytes({"Data": ROWS}), **options)
    assert (plain(dataset), dataset.notes) == (TABLE, [])


def test_title_margin_and_blank_rows(read):
    rows = [["Study 12"], [], *([None, *row] for row in ROWS[:2]), [], [None, "b", "2.5"]]
    assert plain(read(workbook_bytes({"Data": rows}))) == {"g": ["NA", "b"], "y": [1.234, 2.5]}


def test_choice_of_sheet(read):
    content = workbook_bytes({"Empty": [], "Data": ROWS, "More": [["x"], [1]]})
    assert plain(read(content)) == TABLE
    assert "--sheet: Empty, More" in said(read(content))
    assert plain(read(content, sheet="more")) == plain(read(content, sheet="3")) == {"x": [1]}
    with pytest.raises(UsageError, match="Empty, Data, More"):
        read(content, sheet="4")


@pytest.mark.parametrize("cell", ["<0.5", "#DIV/0!", "=B2*2", True, datetime.date(2024, 1, 2)])
def test_cells_that_are_not_numbers_are_errors_with_their_row(read, cell):
    with pytest.raises(DataError, match="row 5: column y has"):
        read(workbook_bytes({"Data": [*ROWS, ["b", cell]]})).numbers("y")


def test_a_cover_sheet_is_passed_over_or_named_in_the_error(read):
    content = workbook_bytes({"Cover": [["Exported today"]], "Data": ROWS})
    assert plain(read(content, wanted=["G", "y"])) == TABLE
    assert read(content).details["Sheets"] == "Cover, Data"
    with pytest.raises(UsageError, match="--sheet: Cover"):
        read(content).column("x")


def test_points_in_numbers_stored_as_text(read):
    content = workbook_bytes({"Data": [["y"], ["1.250"], [255]]})
    assert "--decimal" in said(read(content))
    assert plain(read(content, decimal=",")) == {"y": [1250, 255]}


def test_merged_cells_are_noted(read):
    content = workbook_bytes({"Data": ROWS}, lambda book: book["Data"].merge_cells("A3:A4"))
    assert "rows 3 to 4: merged" in said(read(content))


def test_a_value_in_a_far_corner_is_refused(read):
    content = workbook_bytes({"Data": ROWS}, lambda book: book["Data"].cell(10**6, 16_000, 1))
    with pytest.raises(DataError, match="over the limit"):
        read(content)


@pytest.mark.parametrize("content", [workbook_bytes({"Data": ROWS})[:-90], b"\xd0\xcf\x11\xe0\0"])
def test_damaged_workbooks(read, content):
    with pytest.raises(DataError, match="cut short"):
        read(content)


def test_a_codebook_does_not_win(read):
    codebook = [["g", "Group", 1], ["y", "Outcome", 2]]
    assert (
        plain(read(workbook_bytes({"Codes": codebook, "Data": ROWS}), wanted=["g", "y"])) == TABLE
    )


def rewritten(content, change):
    """`change` takes the name and the text of each part, and returns both."""
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(copy := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(*change(name, old.read(name).decode()))
    return copy.getvalue()


RESPELLINGS = {
    "indented": lambda xml: xml.replace("><", ">\n  <"),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "attributes turned": lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
}


@pytest.mark.parametrize("spelling", RESPELLINGS)
@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2"])
def test_unread_cells_however_the_xml_is_spelled(read, spelling, cell):
    def respell(name, xml):
        return name, RESPELLINGS[spelling](xml) if "worksheets/" in name else xml

    content = rewritten(
        workbook_bytes({"Data": [["g", "y"], ["a", 1], ["b", cell], ["b", 2]]}), respell
    )
    with pytest.raises(DataError, match=f"row 3: column y has '{re.escape(cell)}'"):
        read(content).numbers("y")


def test_the_workbook_part_is_found_by_its_relationship(read):
    def move(name, xml):
        moves = {"xl/": "book/", "workbook.xml": "main.xml"}
        for old, new in moves.items():
            name, xml = name.replace(old, new), xml.replace(old, new)
        return name, xml

    assert plain(read(rewritten(workbook_bytes({"Data": ROWS}), move))) == TABLE


def xls_bytes(rows):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods_bytes(rows):
    pd.DataFrame(rows).to_excel(content := io.BytesIO(), engine="odf", header=False, index=False)
    return content.getvalue()


@pytest.mark.parametrize("written", [xls_bytes, ods_bytes])
def test_other_kinds_of_workbook(read, written):
    rows = [["g", "y"], ["é", 0.1], ["b", None], ["b", 1e-7]]
    assert plain(read(written(rows))) == {"g": ["é", "b", "b"], "y": [0.1, None, 1e-7]}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (
            '<table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="900" '
            'office:value-type="float" office:value="1"/>',
            "over the limit",
        ),
        (
            '<table:table-row><table:table-cell/><table:table-cell table:formula="of:=1/0"/>',
            "row 3: column y has '=1/0'",
        ),
    ],
)
def test_odd_cells_of_an_ods_file(read, row, words):
    def add_row(name, xml):
        return name, xml.replace("</table:table>", f"{row}</table:table-row></table:table>")

    with pytest.raises(DataError, match=words):
        read(rewritten(ods_bytes([["g", "y"], ["a", 1]]), add_row)).numbers("y")

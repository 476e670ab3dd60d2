"""What a workbook's formatting says: struck-out and hidden rows, and IDs with a number format."""

import io

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font

from teams.worksheets.formats.id_formats import as_shown

from .documents import xls
from .files import HEADER, cells, levels, names, ods, ods_cell, ods_row, parts_of, read, said, zipped

FORM = ["ID", "Failure mode", "Severity", "Cause", "Occurrence", "Detection"]
ROWS = [FORM, [1, "Crack", 2, "Shock", 2, 2], [2, "Leak", 8, "Wear", 9, 9], [3, None, None, "Heat", 4, 3]]


def with_struck(rows, struck, merges=()):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for name in struck.split():
        book.active[name].font = Font(strike=True)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(output)
    return read(output.getvalue())


@pytest.mark.parametrize(("struck", "merges"), [("B3 D3", ()), ("D3", ("B3:B4", "C3:C4"))])
def test_the_next_cause_keeps_the_mode_of_a_struck_row(struck, merges):
    sheet = with_struck(ROWS, struck, merges)
    assert (names(sheet), levels(sheet)) == (["Crack", "Leak"], [[2, 2, 2], [8, 4, 3]])


def test_a_mode_struck_out_with_all_its_causes():
    assert names(with_struck(ROWS, "B3 D3 D4", ("B3:B4", "C3:C4"))) == ["Crack"]


def test_a_struck_cell_in_a_row_that_stands_is_named():
    sheet = with_struck(ROWS[:3], "E3")
    assert (levels(sheet)[1], cells(sheet, "struck")) == ([8, 9, 9], ["E3"])


def test_xls():
    def edit(sheet):
        sheet.write(1, 0, 7, xlwt.easyxf(num_format_str='"J-"000'))
        sheet.row(1).set_cell_error(3, "#DIV/0!")
        sheet.row(1).hidden = True
        sheet.write(2, 1, "Gone", xlwt.easyxf("font: struck_out on"))

    sheet = read(xls([["ID", *HEADER], [7, "Leak", 8, 4, 3], [8, "Gone", 9, 9, 9]], edit))
    assert ([mode.code for mode in sheet.modes], levels(sheet)) == (["J-007"], [[8, None, 3]])
    assert 'D2: Occurrence "#DIV/0!"' in said(sheet.warnings)
    assert (cells(sheet, "struck"), cells(sheet, "hidden")) == (["A3"], ["A2"])


def test_ods():
    code = ods_cell("J-007", 'office:value-type="float" office:value="7"')
    hidden = ods_row([code, "Leak", 8, 4, 3]).replace(">", ' table:visibility="filter">', 1)
    rows = ods_row(["ID", *HEADER]), hidden, ods_row([8, ods_cell("Gone", 'table:style-name="s"'), 9, 9, 9])
    style = b'<style:style style:name="s"><style:text-properties style:text-line-through-style="solid"/>'
    style += b"</style:style>"
    sheet = read(zipped({"content.xml": parts_of(ods(*rows))["content.xml"].replace(b">", b">" + style, 1)}))
    assert [mode.code for mode in sheet.modes] == ["J-007"]
    assert (cells(sheet, "struck"), cells(sheet, "hidden")) == (["A3"], ["A2"])


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("0000", "0007"),
        (r"\F\M\-0", "FM-7"),
        ('"FM-"General', "FM-7"),
        *((code, "7") for code in ("0", "0.00", '"S"0', '"Level "0', '"$"00', '0" points"', "0%")),
    ],
)
def test_only_an_ids_format_is_applied(code, shown):
    assert as_shown("7", code) == shown

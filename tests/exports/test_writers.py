import io
import zipfile
from dataclasses import replace
from datetime import datetime

import pytest
import typst

from analysis.engine.methods.registry import METHODS
from analysis.exports import pdf
from analysis.exports.fonts import font_warnings
from analysis.exports.formats import FORMATS, write
from tests.exports.files import all_text, csv_records, document_of, pdf_text, records, sheet_text, workbook
from tests.support import needs

PUMP = """ID,Failure mode,Severity,Occurrence,Detection,Supplier,Recommended action,Owner,Due date,New O
A,Seal leaks,5,2.5,4,Acme,,,,
B,Shaft breaks,10,6,7,,Harden the shaft,Design office,2020-01-31,2
C,Paint peels,2,2,2,,,,,
D,Not yet rated,9,,,,,,,
"""
FORMULAS = [
    "=1+1",
    "+24 V sags",
    "-5 °C",
    "@SUM(A1)",
    " \t=1+1",
    "{=1+1}",
    "http://example.com",
    "<r><t>x</t></r>",
]


@pytest.fixture(scope="module")
def pump():
    return document_of(PUMP)


def with_names(document, *names):
    modes = [replace(mode, name=name) for mode, name in zip(document.modes, names, strict=False)]
    return replace(document, modes=modes + document.modes[len(modes) :])


def test_the_ranked_layout_has_every_method_riskiest_first(pump):
    book = workbook(write(pump, "xlsx").content)
    rows = records(book["Ranking"])
    assert [(row["Rank"], row["ID"], row["RPN"], row["Action Priority"]) for row in rows] == [
        (1, "B", 420, "H"),
        (2, "A", 50, "L"),
        (3, "C", 8, "L"),
        (None, "D", None, None),
    ]
    for method in METHODS.values():
        assert method.is_class or [row[f"{method.name} rank"] for row in rows] == [1, 2, 3, None]
    assert rows[1]["Supplier"] == "Acme"
    assert rows[3]["Warnings"] == "Not ranked: no rating for Occurrence, Detection."
    assert book.sheetnames == ["Ranking", "Findings", "Actions", "Ratings", "Scales", "Methods", "Agreement"]
    assert "perturbation = 0.05" in sheet_text(book["Methods"])
    assert records(book["Actions"])[0]["Status"] == "Open (overdue)"


@pytest.mark.parametrize("form", ["xlsx", "aiag4", "aiag-vda"])
def test_a_layout_is_ready_to_filter_and_print(pump, form):
    sheet = workbook(write(pump, form).content).worksheets[0]
    header, *rows = sheet[sheet.auto_filter.ref]
    assert sheet[sheet.freeze_panes].row == header[0].row + 1
    assert sheet.print_title_rows.endswith(f"${header[0].row}")
    assert sheet.page_setup.orientation == "landscape"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert "Pump" in [cell.value for cell in sheet[1]]
    fills = {cell.value: cell.fill.fgColor.rgb for row in rows for cell in row if cell.value in ("H", "L")}
    assert fills["H"] != fills["L"]


@pytest.mark.parametrize("form", ["aiag4", "aiag-vda"])
def test_a_form_gives_the_risk_after_its_actions(pump, form):
    [row] = [row for row in records(workbook(write(pump, form).content)["FMEA"]) if row["ID"] == "B"]
    assert (row["RPN"], row["RPN after action"], row["Action Priority after action"]) == (420, 140, "H")
    assert row["Target date"] == datetime(2020, 1, 31)


def test_the_working_has_a_sheet_for_each_method(pump):
    book = workbook(write(pump, "working").content)
    assert {method.short_name for method in METHODS.values()} <= set(book.sheetnames)
    assert [row["Score"] for row in records(book["RPN"])] == [50, 420, 8]


@pytest.mark.parametrize("text", FORMULAS)
def test_text_stays_text_in_a_workbook(pump, text):
    document = replace(with_names(pump, text), name=text, facts=[(text, text)])
    content = write(document, "aiag4").content
    assert records(workbook(content)["FMEA"])[0]["Potential failure mode"] == text
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    assert b"<f" not in sheets.replace(b"<family", b"")
    assert b"hyperlink" not in sheets


def test_csv_opens_in_excel_with_its_text_as_text(pump):
    content = write(with_names(pump, " =1+1", "@نشتی"), "csv").content
    assert content.startswith(b"\xef\xbb\xbf")
    assert content.endswith(b"\r\n")
    assert [row["Failure mode"] for row in csv_records(content)][:2] == ["'@نشتی", "' =1+1"]


def test_semicolons_come_with_decimal_commas(pump):
    assert csv_records(write(pump, "csv-semicolon").content, ";")[1]["Occurrence (1-10)"] == "2,5"


def test_the_report_tells_a_manager_what_to_fix(pump):
    file = write(with_names(pump, "#panic() *bold* $x$ \\"), "pdf")
    text = pdf_text(file.content)
    for part in ("Shaft breaks", "Top risks", "Pareto chart", "After the actions", "Harden the shaft"):
        assert part in text
    assert "#panic() *bold* $x$ \\" in text
    assert file.warnings == []


def test_persian_is_joined_and_runs_from_the_right(pump):
    if not {"Noto Sans Arabic", "DejaVu Sans"} & set(typst.Fonts().families()):
        pytest.skip(needs.PREFIX + "fonts-noto-core")

    def boxes(title):
        file = write(replace(pump, name=title), "pdf")
        assert file.warnings == []
        words = pdf_text(file.content, "-bbox", "-l", "1").split("<word ")[1:]
        return [
            (float(w.split('"')[1]), float(w.split('"')[5]), w.split(">")[1].split("<")[0]) for w in words
        ]

    def widest_persian(found):
        return max((box for box in found if "س" in box[2]), key=lambda box: box[1] - box[0])

    found = boxes("سسسس P101")
    start, end, _word = widest_persian(found)
    assert end > 500  # of an A4 page's 595 points
    assert any(word == "P101" and 400 < right <= start for _left, right, word in found)
    # Joined, the letters lose their tails. U+200C keeps them apart.
    apart = [box for box in boxes("س\u200cس\u200cس\u200cس P101") if box[2] == "P101" and box[0] > 300]
    assert apart[0][1] < start - 15


def test_a_missing_font_is_named_with_its_package():
    bare = typst.Fonts(include_system_fonts=False)
    assert font_warnings("Größe ≤ α", bare) == []
    [warning] = font_warnings("Seal 密封", bare)
    assert "U+5BC6" in warning
    assert "fonts-noto-cjk" in warning


def test_a_report_that_leaves_rows_out_says_so(pump, monkeypatch):
    monkeypatch.setattr(pdf, "MOST_ROWS", 3)
    file = write(pump, "pdf")
    warning = "“Worksheet” shows the first 3 of 4 rows. The XLSX exports have them all."
    assert warning in file.warnings
    assert warning in pdf_text(file.content)


@pytest.mark.parametrize("form", FORMATS)
def test_a_worksheet_without_ratings_is_exported_too(form):
    file = write(document_of("Failure mode,Severity,Occurrence,Detection\nSeal leaks,,,\n"), form)
    assert "Seal leaks" in all_text(file.content)


def test_a_file_name_is_safe_anywhere(pump):
    assert write(replace(pump, name='../پمپ "A"\r\n'), "csv").name == "پمپ-a-ranking.csv"

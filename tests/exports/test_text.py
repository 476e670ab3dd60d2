"""Texts and numbers that a file format would otherwise garble."""

import io
import re
import zipfile
from dataclasses import replace

import pytest

from analysis.exports.delimited import write_csv
from analysis.exports.document import Person
from analysis.exports.formats import FORMATS, write
from analysis.exports.sheets import Block, Column, Sheet
from analysis.exports.terminal import write_text
from analysis.exports.xlsx import write_xlsx
from teams.common.bidi import without_stray_controls
from teams.templatetags.ui import figure
from tests.exports.files import all_text, csv_records, document_of, pdf_text, records, sheet_text, workbook

LRE, RLE, POP, LRO, RLO = "\u202a\u202b\u202c\u202d\u202e"
LRI, RLI, FSI, PDI = "\u2066\u2067\u2068\u2069"
PERSIAN = "نشتی آب\u200cبند"
HEAD = "ID,Failure mode,Severity,Occurrence,Detection\n"


@pytest.fixture(scope="module")
def pump():
    return document_of(f"{HEAD}A{RLO},Seal{RLO} leaks,7.2,7.2,4.1\nB,Shaft breaks,1.1,3,3\nC,Rust,1,1,1\n")


def part(content, name):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name).decode()


def book_of(*sheets, title="", footer=""):
    return write_xlsx(sheets or [Sheet("A", "A", [])], title=title, footer=footer, on_progress=lambda _: None)


def printed_footer(content):
    """The code, and the left part as a spreadsheet prints it."""
    code = re.search("<oddFooter[^>]*>(.*)</oddFooter>", part(content, "xl/worksheets/sheet1.xml"))[1]
    code = code.replace("&amp;", "&")
    text = re.sub(r"&(&|\d+|[A-Z])", lambda found: {"&": "&", "C": "\n"}.get(found[1], ""), code)
    return code, text.split("\n")[0].strip()


@pytest.mark.parametrize("name", ["O&G pump", "R&D &P &&G &[Picture] &", "3 pumps", PERSIAN])
def test_a_footer_and_the_properties_have_the_name_as_written(pump, name):
    content = write(replace(pump, name=name), "xlsx").content
    assert printed_footer(content)[1] == name
    assert workbook(content).properties.title == name


@pytest.mark.parametrize("unit", ["&G", "&", "😀", "x"])
def test_a_footer_that_is_too_long_loses_its_middle(unit):
    code, text = printed_footer(book_of(footer=f"Pump {unit * 300} · Revision 2"))
    assert len(code.encode("utf-16-le")) <= 2 * 255
    assert re.fullmatch("Pump .+….+ · Revision 2", text)


def test_any_text_can_name_a_sheet():
    names = ["S/O [1]", "'Quoted'", "rpn", "RPN", "History", "", "😀" * 20]
    book = workbook(book_of(*(Sheet(name, "Title", []) for name in names)))
    assert book.sheetnames == ["S O 1", "Quoted", "rpn", "RPN 2", "History 2", "Sheet", "😀" * 15]


def test_the_title_block_escapes_nothing_twice():
    sheet = Sheet("A", "A", [], [("Part", "P_x0041_\r\nnext"), ("Empty", "")])
    content = book_of(sheet)
    assert "_x005F" not in part(content, "xl/worksheets/sheet1.xml")
    assert "Part: P_x0041_\nnext\nEmpty:" in sheet_text(workbook(content)["A"])


def test_csv_has_the_product_that_a_person_would_get(pump):
    assert csv_records(write(pump, "csv").content)[0]["RPN"] == "212.544"
    assert csv_records(write(pump, "csv-semicolon").content, ";")[1]["RPN"] == "9,9"
    assert pump.ranking.as_json()["methods"]["rpn"]["scores"][0] == 212.54399999999998


def test_csv_keeps_apart_the_scores_that_do_not_tie():
    values = [0.123456789, 0.123456788, 49.99999999999999, -2.7e-17, 1.5e-9]
    content = write_csv(Block([Column("Score", kind="score")], [[value] for value in values]))
    assert content.decode().split()[1:] == ["0.123456789", "0.123456788", "50", "0", "1.5e-09"]


def test_noise_is_not_shown_as_a_small_score_but_a_small_probability_stays():
    block = Block([Column("Score", kind="score"), Column("Chance", kind="centre")], [[-2.7e-17, 3e-17]])
    assert records(workbook(book_of(Sheet("A", "A", [block])))["A"]) == [{"Score": 0, "Chance": 3e-17}]
    assert [figure(value) for value in (-2.7e-17, 49.99999999999999, 2e-9)] == ["0", "50", "2.00e−09"]


@pytest.mark.parametrize("form", [*FORMATS, "terminal"])
def test_no_text_has_a_number_with_noise(pump, form):
    if form == "terminal":
        text = write_text(pump)
    elif (content := write(pump, form).content).startswith(b"PK"):
        text = " ".join(v for s in workbook(content) for row in s.values for v in row if isinstance(v, str))
    else:
        text = all_text(content)
    assert not re.findall(r"[1-9](?:\.?\d){13,}|e-1[5-9]", text)  # 14 significant digits


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (f"a{RLO}b, c", "ab, c"),
        (f"a{RLO}b, c{POP}", "ab, c"),
        (f"a{RLE}b{LRO}c{RLI}d", "abcd"),
        (f"{PDI}a{POP}", "a"),
        (f"{FSI}a{RLE}b{PDI}c{POP}", f"{FSI}ab{PDI}c"),
        (f"{RLE}a{LRI}b{POP}{PDI}", f"a{LRI}b{PDI}"),
        (f"{RLE}a\nb{POP}", "a\nb"),
        (f"{RLE}a{RLO}b{POP}c{POP}", f"{RLE}abc{POP}"),
    ],
)
def test_stray_controls_are_left_out(text, shown):
    assert without_stray_controls(text) == shown


def test_persian_keeps_its_joiners_marks_and_closed_controls():
    text = f"{RLE}{PERSIAN}\u200f {LRO}021-555{POP} {LRI}P-101{PDI} {LRE}x{POP}{POP}"
    assert without_stray_controls(text) == text


def with_team(document):
    team = [Person(name, "expert") for name in (f"Design{RLO}", "Operations", "Quality")]
    return replace(document, name=f"Pump{RLO}", team=team)


def test_one_name_does_not_reverse_the_next_in_the_report(pump):
    text = pdf_text(write(with_team(pump), "pdf").content)
    assert "Design, Operations, Quality" in text
    assert re.search(r"Pump\W+Working copy", text)
    assert "snoitarepO" not in text


def test_only_the_cells_that_import_back_keep_an_override(pump):
    book = workbook(write(with_team(pump), "xlsx").content)
    assert records(book["Ranking"])[0]["Failure mode"] == f"Seal{RLO} leaks"
    assert "Team: Design, Operations, Quality" in sheet_text(book["Ranking"])
    assert RLO not in "".join(map(sheet_text, book.worksheets[1:]))
    assert csv_records(write(pump, "csv").content)[0]["Failure mode"] == f"Seal{RLO} leaks"


def test_a_terminal_keeps_the_levels_in_their_order(pump):
    assert RLO not in write_text(pump)
    assert re.search("الف\u200e +9 +5 +2", write_text(document_of(f"{HEAD}الف,{PERSIAN},9,5,2\n")))

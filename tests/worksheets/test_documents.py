"""Tables in Markdown, HTML and Word, and lists of records."""

import json

import pytest

from teams.worksheets import WorksheetError

from .documents import EXPECTED, MORE, html, markdown, records, word, word_cell, xml_records
from .files import HEAD, HEADER, cells, levels, names, read, said

RATED = [HEADER, ["Leak", 8, 4, 3]]
WRITERS = [markdown, html, word, records, xml_records]
TOP = "<tr><th>Failure mode<th>Severity<th>Cause<th>Occurrence<th>Detection"


@pytest.mark.parametrize("name", EXPECTED)
def test_samples(name):
    sheet, expected = read((MORE / name).read_bytes()), EXPECTED[name]
    assert (levels(sheet), names(sheet)) == (expected["triples"], expected["names"])
    assert [action.text for mode in sheet.modes for action in mode.actions] == expected.get("actions", [])
    assert [mode.code for mode in sheet.modes if mode.code] == expected.get("ids", [])
    assert [notice.kind for notice in sheet.warnings] == expected.get("warns", [])


@pytest.mark.parametrize("write", [markdown, html, records, xml_records])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_format_is_told_after_decoding(write, encoding):
    assert names(read(write([HEADER, ["Größe", 8, 4, 3]]).decode().encode(encoding))) == ["Größe"]


def test_a_declared_encoding_needs_no_guess():
    page = '<meta charset="windows-1250">' + html([HEADER, ["Pęknięcie", 8, 4, 3]]).decode()
    sheet = read(page.encode("cp1250"))
    assert (names(sheet), sheet.warnings) == (["Pęknięcie"], [])


@pytest.mark.parametrize(
    "content",
    [
        f"<Company name>,,,\n{HEAD}Leak,8,4,3",
        f"[Draft],,,\n{HEAD}Leak,8,4,3",
        f'{HEAD.strip()},Note\nLeak,8,4,3,"See\n| a | b |\n|---|---|\n| 1 | 2 |"',
        f'{HEAD.strip()},Note\nLeak,8,4,3,"See\n<table><tr><td>a</td></tr></table>"',
    ],
)
def test_markup_in_delimited_text_is_only_text(content):
    sheet = read(content)
    assert (sheet.format, levels(sheet)) == ("text", [[8, 4, 3]])


def test_markdown_is_read_as_it_is_shown():
    name = r"**Leak** at `pump_a*b*` \| valve<br>P &lt; 2*3*4, snake_case_name ~~old~~"
    sheet = read(markdown([HEADER, [name, "**8**", "~~9~~ 4", "_3_"]]))
    assert names(sheet) == ["Leak at pump_a*b* | valve\nP < 2*3*4, snake_case_name"]
    assert (levels(sheet), cells(sheet, "struck")) == ([[8, 4, 3]], ["A2"])


def test_each_table_is_a_sheet_named_after_its_heading():
    key, valve = markdown([["Level", "Meaning"], [1, "None"]]), markdown([HEADER, ["Sticks", 5, 5, 5]])
    content = b"# Key\n" + key + b"## Pump\n" + markdown(RATED) + b"\n" + valve
    assert [info.name for info in read(content).sheets] == ["Key", "Pump", "Pump (3)"]
    assert names(read(content, sheet="Pump (3)")) == ["Sticks"]


def test_markdown_rows_that_are_out_of_line():
    sheet = read(markdown(RATED) + b"\n| Crack | 1 | 2 | 3 |\n| Bend | 7 | 1 | 2 | 3 |\n\n| Lost | 1 |\n")
    assert names(sheet) == ["Leak", "Crack", "Bend"]
    assert "A4: This row has 5 cells and the header has 4" in said(sheet.warnings)
    assert "were not read: 8." in said(sheet.warnings)


def test_html_spans_and_unclosed_tags():
    sheet = read(
        f"<table>{TOP}<tbody><tr><td rowspan=2 title='a > b'>Slow\n <b>leak</b><br>A&amp;B<td rowspan='9'>8"
        "<td>Wear<script>'<td>'</script><td>4<td>3<!-- <td>9 --><tr><td>Heat<td>5<td>6</tbody>"
        "<tr><td colspan=999>Valve<tr><td>Sticks<td>2<td>Dirt<td>1<td>7"
    )
    assert names(sheet) == ["Slow leak\nA&B"] * 2 + ["Sticks"]
    assert levels(sheet) == [[8, 4, 3], [8, 5, 6], [2, 1, 7]]


def test_html_tables_inside_tables():
    causes = "<table><tr><td>Wear<tr><td>Heat</table>"
    sheet = read(
        f"<table><tr><td>Menu<td><table>{TOP}<tr><td>Leak<td>8<td>{causes}<td>4<td>3</table></table>"
    )
    assert (levels(sheet), sheet.modes[0].cause) == ([[8, 4, 3]], "Wear\nHeat")


def test_html_struck_and_hidden_rows():
    sheet = read(
        f"<style>.old {{text-decoration: line-through}}</style><table>{TOP}"
        "<tr class=old><td>Gone<td>9<td>Age<td>9<td>9<tr><td><s>Past</s><td>9<td><del>Age</del><td>9<td>9"
        "<tr style='display: none'><td>Leak<td>8<td>Wear<td>4<td>3</table>"
    )
    assert (names(sheet), cells(sheet, "struck"), cells(sheet, "hidden")) == (["Leak"], ["A2"], ["A4"])


def test_word_merges_and_tracked_changes():
    first, further = '<w:vMerge w:val="restart"/>', word_cell("", "<w:vMerge/>")
    deleted = "<w:del><w:r><w:delText>9</w:delText></w:r></w:del>"
    struck = "<w:r><w:rPr><w:strike/></w:rPr><w:t>Gone</w:t></w:r>"
    rows = [
        [
            word_cell("Failure mode", '<w:gridSpan w:val="2"/>'),
            "Severity",
            "Cause",
            "Occurrence",
            "Detection",
        ],
        [word_cell("Leak", first + '<w:gridSpan w:val="2"/>'), word_cell(8, first), "Wear", 4, 3],
        [word_cell("", '<w:vMerge/><w:gridSpan w:val="2"/>'), further, "Heat", word_cell(5, runs=deleted), 6],
        [word_cell(runs=struck), "", 9, "", 9, 9],
    ]
    sheet = read(word(rows))
    assert (names(sheet), levels(sheet)) == (["Leak", "Leak"], [[8, 4, 3], [8, 5, 6]])


def test_json_lines_and_keys_in_any_order():
    sheet = read(
        '{"failureMode": "Leak", "ratings": {"severity": 8, "occurrence": 4.5, "detection": null}}\n'
        '{"effects": ["Noise", "Stop"], "ratings": {"detection": 1, "severity": 2}, "failureMode": "Crack"}'
    )
    assert (levels(sheet), sheet.modes[1].effect) == ([[8, 4.5, None], [2, None, 1]], "Noise\nStop")


def test_an_inner_list_gives_rows():
    causes = [
        {"name": "Wear", "occurrence": 4, "detection": 3},
        {"name": "Heat", "occurrence": 5, "detection": 6},
    ]
    sheet = read(
        json.dumps([{"failure_mode": "Leak", "severity": 8, "causes": causes, "links": [{"to": "x"}]}])
    )
    assert (levels(sheet), [mode.cause for mode in sheet.modes]) == ([[8, 4, 3], [8, 5, 6]], ["Wear", "Heat"])
    assert 'read as text, with any ratings in them: "links"' in said(sheet.warnings)


@pytest.mark.parametrize("around", [b"```json\n%s\n```\n", b"// Pump\n%s", b"/* Pump\n */ %s"])
def test_json_in_a_fence_or_under_a_comment(around):
    assert levels(read(around % records(RATED))) == [[8, 4, 3]]


def test_json_rows_as_lists():
    assert levels(read(json.dumps(RATED))) == [[8, 4, 3]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"a": 1},\n{"a" 2}]', "line 2, column 6"),
        ('[{"S": 1, "S": 2}]', 'key "S" twice'),
        ('Here:\n[{"effect": "a",\n"cause": "b",\n"severity": 8}]', "JSON with other text"),
        ('{"a": 1}', "no list of records"),
        ("<?xml version='1.0'?><a>text</a>", "XML, but neither"),
        ("<?xml version='1.0'?>\n<a><b></a>", "line 2"),
        ("<html><p>Text", "no table"),
        (word([]), "no table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(WorksheetError, match=cause):
        read(content)


@pytest.mark.parametrize("write", WRITERS)
def test_limits(write):
    def wide(count):
        return write(
            [[*HEADER, *(f"x{n}y" for n in range(count - 4))], ["Leak", 8, 4, 3, *"x" * (count - 4)]]
        )

    assert names(read(wide(500))) == ["Leak"]
    with pytest.raises(WorksheetError, match="500 columns"):
        read(wide(501))
    with pytest.raises(WorksheetError, match="32,000 characters"):
        read(write([HEADER, ["x" * 32_001, 8, 4, 3]]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<table><tr><td>" * 300, "200 levels"),
        ("|a|b|\n|-|-|\n" + "|\n" * 1_100_000, "1,048,576 rows"),
        ("<a>" * 300 + "</a>" * 300, "200 levels"),
        ('{"a":' * 100_000, "200 levels"),
        ("<html>" + "<table><tr><td>x</table>" * 501, "500 sheets"),
        ("<table><tr><td rowspan=0 colspan=500>x" + "<tr><td>" * 30_000, "10,000,000 cells"),
        ('[{"a":1}' + ",{}" * 1_100_000 + "]", "1,048,576 records"),
    ],
    ids=lambda value: value[:20],
)
def test_small_files_that_would_grow(content, cause):
    with pytest.raises(WorksheetError, match=cause):
        read(content)


@pytest.mark.parametrize("root", ["MSRFMEA", "study", "word"])
def test_no_entity_is_expanded_and_no_other_file_is_opened(root, tmp_path):
    text, dtd = tmp_path / "text.txt", tmp_path / "own.dtd"
    text.write_text("Outside")
    dtd.write_text('<!ENTITY name "Outside">')

    def document(doctype):
        rows = [HEADER, ["Leak &name;", 8, 4, 3]]
        if root == "word":
            return word(rows, doctype)
        if root == "study":
            return doctype.encode() + xml_records(rows)
        return f"{doctype}<MSRFMEA><FM-FAULT><LONG-NAME>Leak &name;</LONG-NAME></FM-FAULT></MSRFMEA>"

    assert names(read(document(f'<!DOCTYPE {root} SYSTEM "{dtd.as_uri()}">'))) == ["Leak &name;"]
    for entity in ('name "Inside"', f'name SYSTEM "{text.as_uri()}"', f'% all SYSTEM "{dtd.as_uri()}"'):
        with pytest.raises(WorksheetError, match="declares XML entities"):
            read(document(f"<!DOCTYPE {root} [<!ENTITY {entity}>]>"))

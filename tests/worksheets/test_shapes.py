"""Lists of effects, guidance, shifted rows, title blocks, and workbooks of several sheets."""

import json

import pytest

from teams.worksheets import Notice, WorksheetError, parts
from teams.worksheets.notices import in_brief

from .files import HEADER, SAMPLES, cells, levels, names, read, said, xlsx

MORE = SAMPLES.parent / "more-worksheets"
EXPECTED = json.loads((MORE / "shapes.json").read_text(encoding="utf-8"))
FORM = ["Failure mode", "Effect", "S", "Cause", "O", "D", "RPN"]
BOTH = "Wet (S 4)\nFire (S 9)"


@pytest.mark.parametrize("name", EXPECTED)
def test_sample(name):
    expected = EXPECTED[name]
    sheet = read((MORE / name).read_bytes(), all_sheets="options" in expected)
    assert (levels(sheet), names(sheet)) == (expected["triples"], expected["names"])
    assert cells(sheet, "finding") == []


@pytest.mark.parametrize(
    ("rpns", "severities", "effects", "warned"),
    [
        ((54, 45), [9, 9], [BOTH, BOTH], []),
        ((24, 45), [4, 9], ["Wet", "Fire"], []),
        (("", ""), [4, 9], ["Wet", "Fire"], ["C3"]),
    ],
)
def test_the_rpn_decides_between_lists_and_pairs(rpns, severities, effects, warned):
    rows = [FORM, ["Leak", "Wet", 4, "Wear", 2, 3, rpns[0]], ["", "Fire", 9, "Heat", 1, 5, rpns[1]]]
    sheet = read(xlsx(rows, merges=["A2:A3"]))
    assert [(mode.agreed["S"], mode.effect) for mode in sheet.modes] == [
        *zip(severities, effects, strict=True)
    ]
    assert (cells(sheet, "severity"), cells(sheet, "finding")) == (warned, [])


def test_more_causes_than_effects_are_lists():
    rows = [FORM, ["Leak", "Fire", 9, "Wear", 2, 3], ["", "Wet", 4, "Heat", 1, 5], ["", "", "", "Dirt", 6, 6]]
    sheet = read(xlsx(rows, merges=["A2:A4"]))
    assert (levels(sheet), cells(sheet, "severity")) == ([[9, 2, 3], [9, 1, 5], [9, 6, 6]], ["C2"])


def test_one_cause_with_an_rpn_for_each_effect_stays_two_rows():
    rows = [FORM, ["Leak", "Wet", 4, "Wear", 2, 3, 24], ["", "Fire", 9, "", "", "", 54]]
    assert levels(read(xlsx(rows, merges=[f"{c}2:{c}3" for c in "ADEF"]))) == [[4, 2, 3], [9, 2, 3]]


def test_the_worst_severity_after_an_action_counts():
    header = [*FORM, "Action", "S", "O", "D"]
    rows = [header, ["Leak", "Wet", 4, "Wear", 2, 3, 54, "Seal", 4, 1, 3], ["", "Fire", 9, *[""] * 5, 8]]
    (mode,) = read(xlsx(rows, merges=[f"{c}2:{c}3" for c in "ADEFGHJK"])).modes
    assert [(action.text, action.after) for action in mode.actions] == [("Seal", {"S": 8, "O": 1, "D": 3})]


def test_the_worst_of_a_reversed_scale_is_its_lowest():
    rows = [FORM, ["Leak", "Wet", 7, "Wear", 2, 3], ["", "Fire", 2]]
    sheet = read(xlsx(rows, merges=["A2:A3"]), reversed=["S"])
    assert (levels(sheet), sheet.modes[0].effect) == ([[9, 2, 3]], BOTH)


@pytest.mark.parametrize(
    "guidance",
    [
        "Describe what goes wrong,List the consequences here,5,Enter the root cause,5,5,125",
        "<mode>,<effect>,1,<cause>,1,1,1",
        "The way in which the step could fail,Impact,10,Origin,10,10,1000",
        "这一步会怎样失效？,顾客会受到什么影响？,10,,10,10,",
        "1,2,3,4,5,6,7",
    ],
)
def test_guidance_with_numbers_is_passed_over(guidance):
    sheet = read(f"{','.join(FORM)}\n{guidance}\nLeak,Wet,8,Wear,4,3,96\nCrack,Stop,9,Shock,2,7,126")
    assert (names(sheet), cells(sheet, "row")) == (["Leak", "Crack"], ["A2"])


def test_a_doubt_or_the_worst_ratings_make_no_guidance():
    sheet = read(f"{','.join(FORM)}\nLeak?,Fire?,10,Wear?,10,10,1000\nCrack,Stop,9,Shock,2,7,126")
    assert (names(sheet), cells(sheet, "guidance")) == (["Leak?", "Crack"], ["C2"])


@pytest.mark.parametrize(
    "row",
    [
        "Leak,8,Wear,4,3,96",
        "Leak,Wet,8,4,3,96",
        "Leak,Wet,8,Wear,dirt,4,3,96",
        "Leak,Wet,cold,8,Wear,4,3,96",
    ],
)
def test_a_shifted_row_is_realigned_and_named_first(row):
    sheet = read(f"{','.join(FORM)}\nCrack,Stop,9,Shock,2,7,100\n{row}\nBend,Rub,6,Load,2,2,24")
    assert levels(sheet)[1] == [8, 4, 3]
    assert (sheet.warnings[0].kind, "Row 3" in sheet.warnings[0].message) == ("shifted", True)


def test_with_no_rpn_a_short_row_is_named_and_not_ranked():
    sheet = read(f"{','.join(FORM)}\nCrack,Stop,9,Shock,2,7\nLeak,Wet,8,4,3\nBend,Rub,6,Load,2,2")
    assert (levels(sheet)[1], cells(sheet, "shifted")) == ([8, 3, None], ["D3"])


def test_a_row_that_is_only_partly_rated_stays():
    sheet = read(f"{','.join(FORM)}\nCrack,Stop,9,Shock,2,7,126\nLeak,Wet,8,,4\nBend,Rub,6,Load,2,2,99")
    assert (levels(sheet)[1:], cells(sheet, "shifted")) == ([[8, 4, None], [6, 2, 2]], [])


@pytest.mark.parametrize(
    "line",
    [
        ["FMEA No.", "", "Customer", "Shop"],
        ["FMEA No.:", "", "Customer: Shop"],
        ["FMEA No.:", "", "Part No.", "", "Customer", "Shop", "Page", "1 of 2"],
        ["FMEA No.:", "Page 1 of 2", "Customer:", "Shop"],
    ],
)
def test_a_label_is_no_value(line):
    assert read(xlsx([line, [], HEADER, ["Leak", 8, 4, 3]])).title == {"Customer": "Shop"}


@pytest.mark.parametrize(
    ("top", "first", "kind"),
    [
        ([], "Process step", "process"),
        (["FMEA type", "Process"], "Item", "process"),
        (["PROCESS FMEA", "Line 4"], "Item", "process"),
        (["Design FMEA"], "Process step", "design"),
        ([], "Item", ""),
    ],
)
def test_the_kind(top, first, kind):
    assert read(xlsx([top, [], [first, *HEADER], ["Press", "Leak", 8, 4, 3]])).kind == kind


MACHINES = {
    "Blank": [HEADER],
    "Pump": [HEADER, ["Leak", 8, 4, 3]],
    "Old": [HEADER, ["Rust", 7, 7, 7]],
    "Fan": [[*HEADER, "Remarks"], ["Hum", 2, 3, 4, "Rare"]],
}


def test_sheets_with_the_same_columns_are_branches():
    content = xlsx(sheets=MACHINES, hidden=["Old"])
    assert names(read(content)) == ["Leak"]
    sheet = read(content, all_sheets=True)
    assert [(mode.system, mode.name) for mode in sheet.modes] == [("Pump", "Leak"), ("Fan", "Hum")]
    assert [(notice.kind, '"Old"' in notice.message) for notice in sheet.warnings] == [("sheet", True)]


def test_sheets_that_are_versions_or_have_other_scales_are_named():
    pump = MACHINES["Pump"]
    assert "count twice" in said(read(xlsx(sheets={"A": pump, "B": pump}), all_sheets=True).warnings)
    short = [["Failure mode", "S (1-5)", "O (1-5)", "D (1-5)"], ["Hum", 2, 3, 4]]
    assert 'Sheet "B": It is rated on S 1-5' in said(
        read(xlsx(sheets={"A": pump, "B": short}), all_sheets=True).errors
    )


def test_the_limit_is_for_all_sheets_together(monkeypatch):
    monkeypatch.setattr(parts, "MAX_MODES", 2)
    with pytest.raises(WorksheetError, match="limit of 2 failure modes"):
        read(xlsx(sheets=MACHINES), all_sheets=True)


@pytest.mark.parametrize("key", ["Failure ID", "Failure mode ID", "Ref"])
def test_the_steps_are_joined_by_their_ids(key):
    steps = {
        "1 Planning": [["Customer:", "Shop"]],
        "2 Structure": [["Element ID", "Process step"], ["E1", "Press"], ["E2", "Weld"]],
        "3 Function": [["Function ID", "Element ID", "Function"], ["U1", "E2", "Join"], ["U2", "E1", "Seat"]],
        "4 Failure": [
            ["Failure ID", "Function ID", "Effect", "Failure mode", "Cause"],
            ["F1", "U2", "Wet", "Leak", "Wear"],
            ["F2", "U1", "Stop", "Crack", "Shock"],
            ["F3", "U1", "Rub", "Bend", "Load"],
        ],
        "5 Risk": [
            [key, "Severity", "Prevention control", "Occurrence", "Detection"],
            ["F2", 9, "Guard", 2, 7],
            ["F1", 8, "Oil", 4, 3],
            ["F9", 5, "", 5, 5],
        ],
        "6 Optimization": [
            [key, "Prevention action", "Severity", "Occurrence", "Detection"],
            ["F1", "Seal", 8, 2, 3],
            ["F1", "Harden", 8, 1, 3],
        ],
    }
    sheet = read(xlsx(sheets=steps))
    assert levels(sheet) == [[8, 4, 3], [9, 2, 7], [None] * 3]
    assert [(m.code, m.item, m.function, m.name, m.prevention_control) for m in sheet.modes] == [
        ("F1", "Press", "Seat", "Leak", "Oil"),
        ("F2", "Weld", "Join", "Crack", "Guard"),
        ("F3", "Weld", "Join", "Bend", ""),
    ]
    assert [(a.text, a.after["O"]) for a in sheet.modes[0].actions] == [("Seal", 2), ("Harden", 1)]
    assert '"F9"' in sheet.warnings[0].message


def test_warnings_in_brief():
    dates = [Notice("", f"G{row}", "Unclear.", "date") for row in range(1, 9)]
    lines = list(in_brief([*dates, Notice("", "B9", "Off the scale.", "rating")]))
    assert (len(lines), lines[0]) == (7, "Cell B9: Off the scale.")
    assert lines[-1] == "3 more like these: G6, G7, G8."


def test_an_operations_name_is_the_step():
    sheet = read((MORE / "empty-labels-in-title.xlsx").read_bytes())
    assert [mode.item for mode in sheet.modes] == EXPECTED["empty-labels-in-title.xlsx"]["items"]

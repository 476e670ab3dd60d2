"""Which rows are failure modes, what they inherit, their actions and their findings."""

from datetime import date

import pytest

from analysis.engine.methods.action_priority import priority_class
from teams.worksheets import read_worksheet

from .files import HEAD, cells, levels, names, read, xlsx

CHAIN = "Step,Failure mode,Effect,S,Cause,O,Detection control,D\n"
ACTIONS = "Failure mode,S,O,D,Recommended action,Owner,Due date,Status\n"


def test_rows_that_are_not_modes_are_named():
    rows = [
        "What is the step?,How can it fail?,And then?,How severe is it?,Why?,How often?,,1-10",
        "Hub station",
        "Press,Leak,Wet,8,Wear,4,Look,3",
        "Page 1 of 2",
        CHAIN.strip(),
        "Lace,Crack,Stop,9,Shock,2,Spin,7",
        ",,,0,,0,,0",
        "Average,,,8.5,,3,,5",
        "",
        "Severity scale",
        "1,Minor",
    ]
    sheet = read(CHAIN + "\n".join(rows))
    assert names(sheet) == ["Leak", "Crack"]
    assert cells(sheet, "row") == ["A2", "A3", "A5", "A9", "A11", "A12"]


@pytest.mark.parametrize("footer", ["Prepared by: Quality,,Date:", "\nForm: QF-12", "\nSigned ________"])
def test_footers_in_the_failure_mode_column(footer):
    assert names(read(f"{HEAD}Leak,8,4,3\nNot rated yet\n{footer}")) == ["Leak", "Not rated yet"]


def test_dashes_under_the_header_are_no_mode():
    assert names(read(f"{HEAD},-,-,-\nLeak,8,4,3")) == ["Leak"]


def test_a_blank_cell_inherits_only_within_its_chain():
    rows = [
        "Press,Leak,Wet,8,Wear,4,Look,3",
        ",,,,,,Gauge,2",
        ",,,,Dirt,5,,6",
        ",,Fire,,Heat,1,,2",
        ",Crack,,,Shock,2,,7",
    ]
    sheet = read(CHAIN + "\n".join(rows))
    assert levels(sheet) == [[8, 4, 3], [8, 4, 2], [8, 5, 6], [None, 1, 2], [None, 2, 7]]
    assert [(m.item, m.name, m.effect, m.cause, m.detection_control) for m in sheet.modes[1:]] == [
        ("Press", "Leak", "Wet", "Wear", "Gauge"),
        ("Press", "Leak", "Wet", "Dirt", ""),
        ("Press", "Leak", "Fire", "Heat", ""),
        ("Press", "Crack", "", "Shock", ""),
    ]


def test_a_plain_list_inherits_nothing():
    sheet = read("ID,Item,Failure mode,Effect,S,O,D\nA,Pump,Leak,Wet,8,4,3\nB,,Leak,,,4,3")
    assert (sheet.modes[1].item, sheet.modes[1].effect, levels(sheet)[1]) == ("", "", [None, 4, 3])


def test_ratings_with_no_failure_mode_are_not_given_to_the_row_above():
    sheet = read(f"{HEAD}Leak,8,4,3\n,5,5,5")
    assert (names(sheet), cells(sheet, "row")) == (["Leak", "Row 3"], ["A3"])


def test_the_lower_half_of_merged_cells_adds_to_its_mode():
    header = ["Failure mode", "S", "O", "D", "Detection control", "Action", "Owner"]
    rows = [
        header,
        ["Leak", 8, 4, 3, "Look", "Seal", "Design"],
        ["", "", "", "", "Gauge", "Test", ""],
        ["Crack", 9, 2, 7],
    ]
    sheet = read(xlsx(rows, merges=[f"{column}2:{column}3" for column in "ABCDG"]))
    assert (names(sheet), sheet.modes[0].detection_control) == (["Leak", "Crack"], "Look\nGauge")
    assert [(action.text, action.owner) for action in sheet.modes[0].actions] == [
        ("Seal", "Design"),
        ("Test", "Design"),
    ]


def test_repeated_ids_stay_separate_modes():
    sheet = read(f"ID,{HEAD}A,Leak,8,4,3\nA,Leak,7,4,3")
    assert (len(sheet.modes), cells(sheet, "duplicate")) == (2, ["A3"])


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-15",
        "15.04.2026",
        "4/15/26",
        "15/4/2026",
        "15 April 2026",
        "Apr 15 2026",
        "2026年4月15日",
        "46127",
    ],
)
def test_due_dates(text):
    assert read(f"{ACTIONS}Leak,8,4,3,Seal,Design,{text},").modes[0].actions[0].due == date(2026, 4, 15)


@pytest.mark.parametrize("text", ["01/02/2026", "Week 12", "2026-02-30", "1404/02/01"])
def test_unclear_dates_are_kept_as_text(text):
    sheet = read(f"{ACTIONS}Leak,8,4,3,Seal,Design,{text},")
    assert (sheet.modes[0].actions[0].due, cells(sheet, "date")) == (None, ["G2"])
    assert sheet.modes[0].extra == {"Due date (as written)": text}


def test_the_order_of_dates_comes_from_the_sheet_or_the_user():
    text = f"{ACTIONS}Leak,8,4,3,Seal,,01/02/2026,\n"
    assert read(text + "Crack,1,1,1,Weld,,25/02/2026,").modes[0].actions[0].due == date(2026, 2, 1)
    assert read(text, date_order="mdy").modes[0].actions[0].due == date(2026, 1, 2)


def test_statuses():
    statuses = ["", "Decision pending", "in progress", "Done", "not_implemented", "Parked"]
    sheet = read(ACTIONS + "".join(f"Leak,8,4,3,Seal,,,{status}\n" for status in statuses))
    expected = ["open", "decision_pending", "implementation_pending", "completed", "not_implemented", "open"]
    assert ([mode.actions[0].status for mode in sheet.modes], cells(sheet, "action")) == (expected, ["H7"])


def test_none_is_no_action():
    mode = read(f"{ACTIONS}Leak,8,4,3,None,Design,,").modes[0]
    assert (mode.actions, list(mode.extra.values())) == ([], ["None", "Design"])


def test_findings_before_and_after_action():
    text = "Failure mode,S,O,D,RPN,AP,Action,S,O,D,RPN,AP\n"
    text += "A,9,9,9,729,Low,Fix,,1,1,10,H\nB,9,3.6,3.4,110,,,,,,0,"
    assert cells(read_worksheet(text.encode(), priority_of=priority_class), "finding") == ["F2", "K2", "L2"]
    assert cells(read(text), "finding") == ["K2"]


def test_criticality_that_is_not_the_product_is_kept():
    sheet = read("Failure mode,S,O,D,Criticality\nLeak,8,4,3,32")
    assert (sheet.modes[0].extra, cells(sheet, "finding")) == ({"Criticality": "32"}, [])

"""Columns whose meaning takes more than their own words: their place, their cells and the file's RPN."""

import json
from datetime import date

import pytest

from .files import HEAD, SAMPLES, cells, levels, meanings, names, read, said

MORE = SAMPLES.parent / "more-worksheets"
EXPECTED = json.loads((MORE / "columns.json").read_text(encoding="utf-8"))
RATINGS = {"S": "severity", "O": "occurrence", "D": "detection"}
ROWS = {
    "severity": [8, 5, 3],
    "occurrence": [3, 4, 6],
    "detection": [4, 2, 7],
    "computed": [96, 40, 126],
    "severity_after": [7, 4, 2],
    "occurrence_after": [2, 2, 3],
    "detection_after": [2, 1, 5],
}


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "occurrence-as-fraction.csv"])
def test_samples(name):
    sheet, expected = read((MORE / name).read_bytes()), EXPECTED[name]
    actions = [action for mode in sheet.modes for action in mode.actions]
    found = {
        "triples": levels(sheet),
        "actions": [action.text for action in actions],
        "after": [[action.after.get(key) for key in "SOD"] for action in actions],
    }
    for field in ("name", "item", "cause", "prevention_control", "detection_control"):
        found[f"{field}s"] = [getattr(mode, field) for mode in sheet.modes]
    for key in expected.keys() - {"why", "or_says"}:
        assert (key, found[key]) == (key, expected[key])


@pytest.mark.parametrize(
    "layout",
    [
        # Controls and actions
        "Failure mode=name|S|Preventive action=prevention_control|O|Detection action=detection_control|D",
        "Failure mode=name|S|O|D|Preventive action=prevention_action|Detection action=detection_action",
        "Failure mode=name|Existing measures=detection_control|S|O|D|Measures=prevention_action",
        "Failure mode=name|Mitigation=prevention_action|S|O|D",
        "Failure mode=name|S|Recommended action=prevention_action|O|D",
        "Failure mode=name|Control measures=detection_control|S|O|D",
        "Failure mode=name|Controls=prevention_control|Detection method=detection_control|S|O|D",
        "Failure mode=name|S|Controls=prevention_control|O|Controls=detection_control|D",
        "Failure mode=name|Controls=detection_control|S|O|D|Additional controls=prevention_action",
        "Failure mode=name|S|O|D|Controls=detection_control",
        "Failure mode=name|S|O|D|Controls=prevention_action|S'=severity_after|O'=occurrence_after",
        "Fehlerart=name|S|Vermeidungsmaßnahme=prevention_control|O|D|Vermeidungsmaßnahme=prevention_action",
        "Action=extra|Failure mode=name|S|O|D|Action=prevention_action",
        "Failure mode=name|S|O|D|Additional info=extra|Planned response=prevention_action",
        "Failure mode=name|S|Reason=extra|O|Reason=extra|D|Reason=extra",
        # Two things in a header
        "Failure mode and effect=name|Cause / reason=cause|S|O|D|Action / status=prevention_action",
        "Component / Failure mode=name|Effect / impact=effect|S|O|D|Mitigation & notes=prevention_action",
        "Effect of failure mode=effect|Failure=name|S|O|D|Action=prevention_action|Action status=status",
        "Failure mode=name|S|O|D|Action & owner=prevention_action|Owner / Vastuuhenkilö=owner",
        "Failure mode=name|Controls (prevention)=prevention_control|Cause (category)=extra|S|O|D",
        # Unknown words
        "Failure mode=name|Upshot=effect|S|Origin=cause|O|Checks=detection_control|D",
        "Failure mode=name|Upshot=extra|S|O|D|Total=computed",
        "Failure mode=name|S|O|Unseen=detection|RPN=computed",
        "Failure mode=name|Why=cause|S|O|D|Rationale=extra",
        "Item=item|Issue=name|S|O|D",
        "Item=item|Mishap=name|Effect=effect|S|O|D",
        "Modo di guasto=name|G=severity|P=occurrence|R=detection|IPR=computed",
    ],
)
def test_layouts(layout):
    pairs = [(*column.split("="), RATINGS.get(column))[:2] for column in layout.split("|")]
    columns = [
        [header, *ROWS.get(meaning, ["Worn seal", "Loose nut", "Bent pin"])] for header, meaning in pairs
    ]
    sheet = read("\n".join("\t".join(map(str, row)) for row in zip(*columns, strict=True)))
    assert meanings(sheet) == [meaning for _, meaning in pairs]
    assert levels(sheet) == [[8, 3, 4], [5, 4, 2], [3, 6, 7]]


def test_a_reading_from_place_alone_is_named():
    sheet = read("Failure mode,Upshot,S,Origin,O,D\nLeak,Wet floor,8,Worn seal,4,3")
    assert cells(sheet, "column") == ["B1", "D1"]
    assert 'Column D "Origin" was read as "Cause", from its place' in said(sheet.warnings)


def test_the_rpn_chooses_between_two_columns_for_a_factor():
    text = "Failure mode,S,Probability,Frequency,D,RPN\nLeak,8,2,4,3,{}\nRust,6,1,5,2,{}"
    assert levels(read(text.format(48, 12))) == [[8, 2, 3], [6, 1, 2]]
    sheet = read(text.format(96, 60))
    assert levels(sheet) == [[8, 4, 3], [6, 5, 2]]
    assert "since the file's RPN uses it" in said(sheet.warnings)


def test_an_rpn_of_the_second_ratings_does_not_make_them_the_first():
    assert levels(read("Failure mode,S,O,D,Action,S,O,D,RPN\nLeak,8,4,3,Seal,7,2,1,14")) == [[8, 4, 3]]


def test_a_letter_over_the_product_is_no_factor():
    assert levels(read("Modo di guasto,G,P,R\nPerdita,4,2,8\nRuggine,3,3,9")) == [[4, 2], [3, 3]]


def test_chance_products_make_no_rating_and_lose_none():
    assert levels(read("Fehlerart,B,A,E\nLeck,2,3,6")) == [[2, 3, 6]]
    assert levels(read("Failure mode,S,O,Quantity,RPN\nLeak,8,3,1,24\nRust,6,2,1,12")) == [[8, 3], [6, 2]]


@pytest.mark.parametrize("header", ["Station", "Location", "Customer", "Section", "Source"])
def test_no_far_fetched_header_is_suggested(header):
    assert "If it means" not in said(read(f"Failure mode,S,O,D,{header}\nLeak,8,4,3,North hall").warnings)


def test_an_experts_reason_is_no_cause():
    [mode] = read("Failure mode,Expert,S,O,D,Reason\nLeak,Design,8,4,3,Seen on the rig").modes
    assert (mode.cause, mode.ratings[0].reason) == ("", "Seen on the rig")


def test_dates_beside_an_action_are_when_it_is_due():
    [mode] = read("Failure mode,S,O,D,Action,R/D\nLeak,8,4,3,New seal,Design 2026-04-15").modes
    assert (mode.actions[0].owner, mode.actions[0].due) == ("Design", date(2026, 4, 15))


def test_an_index_with_no_header_shifts_the_headers_and_says_so():
    sheet = read(f"{HEAD}0,Leak,8,4,3\n1,Rust,5,2,6")
    assert (names(sheet), levels(sheet)) == (["Leak", "Rust"], [[8, 4, 3], [5, 2, 6]])
    assert "one cell more than the header" in said(sheet.warnings)


@pytest.mark.parametrize("last", ["a note", "7"])
def test_a_last_column_with_no_header_shifts_nothing(last):
    sheet = read(f"ID,S,O,D,RPN\n1,8,4,3,96,{last}\n2,5,2,6,60,{last}")
    assert levels(sheet) == [[8, 4, 3], [5, 2, 6]]


@pytest.mark.parametrize("header", ["ID", "Equipment", "Cause", "Description", "Risk", "Component / Failure"])
def test_what_stands_in_for_the_failure_mode_is_named(header):
    sheet = read(f"{header},S,O,D\nPump,8,4,3")
    assert names(sheet) == ["Pump"]
    assert f'column A "{header}" stands in for it' in said(sheet.warnings)


def test_rates_block_until_they_are_levels():
    content = (MORE / "occurrence-as-fraction.csv").read_bytes()
    sheet = read(content)
    assert "must become levels" in said(sheet.errors)
    assert "number of levels" not in said(sheet.errors)
    assert sheet.factors[1].labels == ("0.25", "0.4", "0.8")
    mapped = read(content, level_maps={"O": {"0.25": 3, "0.4": 4, "0.8": 8}})
    assert levels(mapped) == [[8, 3, 4], [5, 4, 2], [3, 8, 7]]


@pytest.mark.parametrize("rate", ["2%", "1 in 500", "1/2000", "30 ppm", "1e-4"])
def test_ways_to_write_a_rate(rate):
    assert "must become levels" in said(read(f"{HEAD}Leak,8,{rate},3").errors)

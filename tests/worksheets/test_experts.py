"""Ratings by several experts, down the rows or side by side."""

import pytest

from teams.worksheets import RatingRow

from .files import cells, names, read, said, xlsx

DOWN = "ID,Failure mode,Expert,S,S confidence,Severity reason,O\n"


@pytest.mark.parametrize(
    ("header", "experts"),
    [
        ("Failure mode,S1,S2,O1,O2", ["Expert 1", "Expert 2"]),
        ("Failure mode,Severity 1,Severity 2,Occurrence 1,Occurrence 2", ["Expert 1", "Expert 2"]),
        ("Failure mode,S,S,O,O", ["Expert 1", "Expert 2"]),
        ("Fehlerart,B1,B2,A1,A2", ["Expert 1", "Expert 2"]),
        ("Failure mode,Severity,,Occurrence,\n,1,2,1,2", ["Expert 1", "Expert 2"]),
        (",Severity,,Occurrence,\nFailure mode,1,2,1,2", ["Expert 1", "Expert 2"]),
        ("Failure mode,Severity,,Occurrence,\n,Process,System,Process,System", ["Process", "System"]),
        (",S,,O,\nFailure mode,A,B,A,B", ["A", "B"]),
        ("Failure mode,S (Design),S (Quality),O - Design,O - Quality", ["Design", "Quality"]),
        ("Failure mode,E1 Severity,E2 Severity,E1 Occurrence,E2 Occurrence", ["E1", "E2"]),
    ],
)
def test_side_by_side(header, experts):
    sheet = read(f"{header}\nLeak,8,7,4,3")
    first, second = sheet.experts
    assert sheet.experts == experts
    assert [(r.expert, r.factor, r.level) for r in sheet.modes[0].ratings] == [
        (first, "S", 8),
        (second, "S", 7),
        (first, "O", 4),
        (second, "O", 3),
    ]


def test_a_block_of_columns_for_each_expert():
    rows = [
        ["Failure mode", "Design", "", "", "Quality", "", ""],
        ["", "S", "Confidence", "O", "S", "Confidence", "O"],
        ["Leak", 8, "H", 4, 7, "L", 3],
    ]
    assert read(xlsx(rows, merges=["A1:A2", "B1:D1", "E1:G1"])).modes[0].ratings == [
        RatingRow("Design", "S", 8, "H"),
        RatingRow("Design", "O", 4),
        RatingRow("Quality", "S", 7, "L"),
        RatingRow("Quality", "O", 3),
    ]


def test_an_average_is_no_expert():
    sheet = read("Failure mode,S1,S2,S mean,O1,O2,O mean\nLeak,8,7,7.5,4,3,3.5")
    assert (len(sheet.experts), sheet.modes[0].agreed) == (2, {})


def test_confidence_reason_and_abstention():
    sheet = read(f"{DOWN}A,Leak,Design,8,very high,Seen twice,Cannot judge\nA,Leak,Quality,7,sure,,4")
    assert sheet.modes[0].ratings == [
        RatingRow("Design", "S", 8, "VH", "Seen twice"),
        RatingRow("Design", "O", None),
        RatingRow("Quality", "S", 7),
        RatingRow("Quality", "O", 4),
    ]
    assert (cells(sheet, "confidence"), list(sheet.modes[0].extra.values())) == (["E3"], ["sure"])


def test_one_confidence_for_the_row():
    sheet = read("Failure mode,Expert,S,O,Confidence\nLeak,Design,8,4,MH")
    assert [rating.confidence for rating in sheet.modes[0].ratings] == ["MH", "MH"]


def test_without_ids_the_descriptions_decide():
    rows = ["Pump,Leak,A,8,4", "Valve,Leak,A,7,4", "Pump,Leak,B,6,4", ",,C,5,4"]
    sheet = read("Item,Failure mode,Expert,S,O\n" + "\n".join(rows))
    assert [(mode.item, len(mode.ratings)) for mode in sheet.modes] == [("Pump", 6), ("Valve", 2)]


def test_an_id_on_the_first_row_only():
    sheet = read(f"{DOWN}A,Leak,Design,8,,,4\n,,Quality,7,,,3\nB,Crack,Design,1,,,1")
    assert (names(sheet), len(sheet.modes[0].ratings)) == (["Leak", "Crack"], 4)


def test_rating_a_cell_twice_is_named():
    sheet = read(f"{DOWN}A,Leak,Design,8,,,\nA,Leak,design,2,,,4")
    assert [rating.level for rating in sheet.modes[0].ratings] == [8, 4]
    assert 'D3: "Design" already rated Severity of "A" on row 2' in said(sheet.warnings)
    assert list(sheet.modes[0].extra.values()) == ["Design: 2"]


def test_one_id_with_two_descriptions_is_named():
    sheet = read(f"{DOWN}A,Leak,Design,8,,,4\nA,Crack,Quality,7,,,4")
    assert (cells(sheet, "duplicate"), list(sheet.modes[0].extra.values())) == (["B3"], ["Crack"])


def test_a_row_with_no_expert_is_agreed():
    sheet = read(f"{DOWN}A,Leak,Design,8,,,4\nA,Leak,,9,,,")
    assert (sheet.modes[0].agreed, cells(sheet, "expert")) == ({"S": 9}, ["C3"])

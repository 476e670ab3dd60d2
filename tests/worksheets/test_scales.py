"""Levels, terms and scales."""

import pytest

from .files import HEAD, cells, levels, read, said

GOOD = "Crack,9,2,7\nBend,6,6,6\n"


@pytest.mark.parametrize(
    "text",
    [
        "8",
        " 8.0 ",
        "۸",
        "８",
        "8 - Very high",
        "8: major",
        "8 (major)",
        "Major (8)",
        "VERY  high",
        "8 - 1 in 8",
    ],
)
def test_ways_to_write_a_level(text):
    assert levels(read(f"{HEAD}Leak,{text},4,3"))[0] == [8, 4, 3]


@pytest.mark.parametrize(
    "text",
    [
        "11",
        "0",
        "-3",
        "0.5",
        "7-8",
        "3 or 4",
        "1 in 100",
        "9-Aug",
        "2026-08-09",
        "8%",
        "nan",
        "inf",
        "TBD",
        "B",
    ],
)
def test_what_is_no_level_is_named_and_kept(text):
    sheet = read(f"{HEAD}Leak,{text},4,3\n{GOOD}")
    assert (levels(sheet)[0], cells(sheet, "rating")) == ([None, 4, 3], ["B2"])
    assert sheet.modes[0].extra == {"Severity (as written)": text}


def test_decimals_are_exact():
    assert levels(read(f"{HEAD}Leak,7.4,3.6,3.4")) == [[7.4, 3.6, 3.4]]


def test_a_low_unstated_scale_is_questioned():
    assert "no rating is above 5" in said(read(f"{HEAD}Leak,5,4,3").warnings)
    assert read(f"{HEAD}Leak,5,4,3", levels=5).warnings == []
    sheet = read("Failure mode,S (1-5),O (1 to 4),D\nLeak,5,4,3", levels={"D": 3})
    assert ([factor.levels for factor in sheet.factors], sheet.warnings) == ([5, 4, 3], [])


def test_a_larger_scale_blocks_until_given():
    text = f"{HEAD}Leak,80,4,3\nCrack,20,4,3"
    assert "Give the number of levels" in said(read(text).errors)
    assert levels(read(text, levels={"S": 100})) == [[80, 4, 3], [20, 4, 3]]


def test_letters_block_until_mapped():
    text = f"{HEAD}Leak,A,4,3\nCrack,c,4,3"
    sheet = read(text)
    assert ([error.cell for error in sheet.errors], sheet.factors[0].labels) == (["B2"], ("A", "c"))
    assert levels(read(text, level_maps={"S": {"a": 10, "C": 2}})) == [[10, 4, 3], [2, 4, 3]]


def test_general_terms_are_not_guessed_into_another_scale():
    assert read(f"{HEAD}A,High,4,3\nB,Low,4,3\nC,Moderate,4,3").factors[0].labels == (
        "Moderate",
        "High",
        "Low",
    )
    assert "letters or words" in said(read(f"{HEAD}Leak,Low,4,3", levels=5).errors)


def test_the_projects_terms_come_first():
    terms = {"S": ["Slight", "Low", "Grave"]}
    sheet = read(f"{HEAD}A,grave,4,3\nB,Low,4,3\nC,1 - Slight,4,3\nD,1 - Grave,4,3", terms=terms)
    assert ([row[0] for row in levels(sheet)], cells(sheet, "rating")) == ([3, 2, 1, None], ["B5"])


def test_a_drop_down_term_may_start_with_a_number():
    assert levels(read(f"{HEAD}Leak,8,2 - 1 per year,3", terms={"O": ["Never", "1 per year"]})) == [[8, 2, 3]]


@pytest.mark.parametrize("header", [HEAD, "Failure mode,S (0-4),O (0-4),D (0-4)\n"])
def test_a_scale_from_zero_blocks_until_chosen(header):
    text = f"{header}Leak,0,4,3\nCrack,2,0,1"
    assert "starts at 0" in said(read(text).errors)
    assert levels(read(text, zero_based=["S", "O", "D"], levels=5)) == [[1, 5, 4], [3, 1, 2]]


def test_rows_of_zeros_are_merely_unrated():
    assert levels(read(f"{HEAD}Leak,0,0,0\nRust,0,0,0\n{GOOD}"))[:2] == [[None] * 3] * 2


def test_a_backward_scale_blocks_until_reversed():
    text = "Failure mode,Severity (1 = worst),O,D,RPN\nLeak,1,4,3,12"
    assert "reverse" in said(read(text).errors)
    sheet = read(text, reversed=["S"], levels=5)
    assert (levels(sheet), cells(sheet, "finding")) == ([[5, 4, 3]], [])


def test_guidance_and_the_title_block_can_state_the_scale():
    sheet = read(
        f"{HEAD}What fails?,Rate the harm from 1 to 5,How often (1-4)?,How well is it seen?\nLeak,5,4,7"
    )
    assert ([factor.levels for factor in sheet.factors], levels(sheet)) == ([5, 4, 10], [[5, 4, 7]])
    assert read(f"{HEAD}Leak,1-2,4,3\n{GOOD}").factors[0].levels == 10
    assert "reverse" in said(read(f"Note: 1 is the worst\n{HEAD}{GOOD}").warnings)


def test_detection_in_words_is_questioned():
    assert "hard to detect" in said(read(f"{HEAD}Leak,8,4,High").warnings)

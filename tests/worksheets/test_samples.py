"""The awkward sample worksheets and the example projects, each read with no options."""

import csv
import json
import math
from datetime import date
from functools import cache
from pathlib import Path
from statistics import mean

import pytest

import fmeaweb
from analysis.engine.methods.action_priority import priority_class
from teams.worksheets import ActionRow, read_worksheet

from .files import SAMPLES, cells, levels, read, said

EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))
EXAMPLES = sorted((Path(fmeaweb.__file__).parent / "examples").glob("*.csv"))


@cache
def sample(name):
    return read_worksheet((SAMPLES / name).read_bytes(), filename=name, priority_of=priority_class)


def team_value(mode, factor):
    rated = [rating.level for rating in mode.ratings if rating.factor == factor]
    return math.floor(mean(rated) + 0.5) if rated else mode.agreed.get(factor)


@pytest.mark.parametrize("name", EXPECTED)
def test_sample_reads_as_expected(name):
    sheet, expected = sample(name), EXPECTED[name]
    values = [[team_value(mode, factor.key) for factor in sheet.factors] for mode in sheet.modes]
    assert sheet.errors == []
    assert [triple for triple in values if None not in triple] == expected["triples"]
    assert sum(None in triple for triple in values) == expected.get("unrated", 0)
    if "names" in expected:
        assert [mode.name for mode in sheet.modes] == expected["names"]
    for named in expected.get("warns", ()):
        assert named in said(sheet.warnings)
    assert cells(sheet, "finding") == {"aiag-vda.xlsx": ["P13"], "bad-cells.xlsx": ["H5"]}.get(name, [])


def test_title_block_merges_and_action():
    sheet = sample("title-block-merged.xlsx")
    assert (sheet.title["name"], sheet.title["number"]) == ("Front wheel", "P-104")
    assert sheet.title["Core Team"] == "Assembly, Quality"
    assert sheet.header_rows == [9, 10]
    assert [mode.row for mode in sheet.modes] == [11, 12, 13, 16, 17, 18]
    assert [mode.item for mode in sheet.modes] == ["Press bearing"] * 3 + ["Lace spokes"] * 2 + ["Fit rotor"]
    assert sheet.modes[0].prevention_control == "Force set at start-up"
    assert sheet.modes[0].detection_control == "Depth gauge"
    after = {"S": 6, "O": 2, "D": 3}
    assert sheet.modes[4].actions == [
        ActionRow(
            "prevention",
            "Add a length gauge",
            "Quality",
            date(2026, 4, 15),
            "completed",
            "Gauge in use",
            None,
            after,
        )
    ]


def test_stacked_letters():
    sheet = sample("stacked-letters.xlsx")
    assert [column.header for column in sheet.columns[4:8]] == ["Occ", "Sev", "Det", "RPN"]
    assert cells(sheet, "row") == ["C7"]
    assert sheet.modes[1].extra == {"Old rank": "2"}


def test_aiag_vda_form():
    sheet = sample("aiag-vda.xlsx")
    mode = sheet.modes[2]
    assert (mode.code, mode.system, mode.item, mode.function) == (
        "3",
        "Wheel line",
        "Press bearing",
        "Meet the drawing",
    )
    assert mode.extra["3. Process Work Element"] == "Machine"
    assert [(a.kind, a.text, a.status, a.due) for a in mode.actions] == [
        ("prevention", "Stiffer ram guide", "open", date(2026, 5, 4)),
        ("detection", "Acoustic test", "open", date(2026, 5, 4)),
    ]
    assert sheet.title["kind"] == "process"
    assert "is H, but the table gives M" in said(sheet.warnings)


def test_french_template():
    sheet = sample("template-first-fr.xlsx")
    assert [(info.name, info.rated) for info in sheet.sheets] == [("Modèle", False), ("AMDEC", True)]
    assert [factor.levels for factor in sheet.factors] == [4, 4, 4]
    assert not any(mode.extra for mode in sheet.modes)
    assert sheet.modes[3].actions[0].after == {"S": 3, "O": 2, "D": 2}


def test_second_cause_inherits():
    second = sample("chinese-gbk.csv").modes[1]
    assert (second.item, second.effect, second.cause) == ("水泵", "压力下降", "安装不当")


def test_detection_method_is_text():
    sheet = sample("no-detection.ods")
    assert [factor.key for factor in sheet.factors] == ["S", "O"]
    assert sheet.modes[0].detection_control == "Depth gauge"


def test_content_decides_the_format():
    assert (sample("really-xls.xlsx").format, sample("really-text.xls").format) == ("xls", "text")


def test_bad_cells_are_kept():
    kept = [mode.extra for mode in sample("bad-cells.xlsx").modes if mode.extra]
    assert kept == [
        {"SEV (as written)": "2026-08-09"},
        {"OCC (as written)": "TBD"},
        {"DET (as written)": "11"},
    ]


def test_experts_across():
    sheet = sample("experts-across.csv")
    assert sheet.experts == ["Design", "Quality", "Service"]
    assert [rating.level for rating in sheet.modes[0].ratings[:3]] == [8, 7, 8]
    assert len(sheet.modes[1].ratings) == 8


def test_the_other_rated_sheet_can_be_chosen():
    assert [info.rated for info in sample("two-rated-sheets.xlsx").sheets] == [True, True]
    sheet = read((SAMPLES / "two-rated-sheets.xlsx").read_bytes(), sheet=" rim")
    assert levels(sheet) == [[5, 6, 4], [6, 5, 9], [10, 2, 5]]
    assert sheet.warnings == []


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_example_matches_a_plain_reading(path):
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    expected = [
        (
            row["ID"],
            row["Failure mode"],
            row.get("Expert"),
            name[0],
            float(row[name]),
            row.get(f"{name} confidence", ""),
        )
        for row in rows
        for name in ("Severity", "Occurrence", "Detection")
    ]
    sheet = read(path.read_bytes())
    found = [
        (m.code, m.name, r.expert, r.factor, r.level, r.confidence) for m in sheet.modes for r in m.ratings
    ]
    found += [(m.code, m.name, None, key, level, "") for m in sheet.modes for key, level in m.agreed.items()]
    assert found == expected
    assert sheet.warnings == sheet.errors == []

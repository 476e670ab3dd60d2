"""What the product writes must read back the same: exports, guarded text and options."""

import csv
import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from teams.worksheets import ReadOptions, WorksheetError, guard_text, unguard_text

from .files import HEADER, levels, meanings, read, xlsx

COMPUTED = [
    *("Rank", "Consensus rank", "RPN", "Action Priority", "Rank range", "Top share", "Warnings"),
    *(
        "Risk priority number rank",
        "Risk priority number score",
        "Action Priority rank",
        "Fuzzy TOPSIS score",
    ),
    *("Data envelopment analysis rank", "Some new method rank", "Some new method score"),
]
TEXTS = st.one_of(
    st.text("'=+-@ \t\n\",;aZ9é漏ن", max_size=8).map(str.strip),
    st.sampled_from(["Total", "Page 1", "Severity", "Failure mode", "None", "Legend", "ditto", "8"]),
)
LEVELS = st.none() | st.integers(1, 10) | st.floats(1, 10)


@pytest.mark.parametrize(
    ("text", "guarded"),
    [("=1+1", "'=1+1"), (" \t@A", "' \t@A"), ("'-5", "''-5"), ("'tis", "'tis"), ("a=b", "a=b"), ("", "")],
)
def test_guard(text, guarded):
    assert guard_text(text) == guarded


@settings(derandomize=True, deadline=None)
@given(st.text("'=+-@ \t\na"))
def test_unguard_is_the_inverse(text):
    assert unguard_text(guard_text(text)) == text
    assert not guard_text(text).lstrip().startswith(tuple("=+-@"))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(
        st.tuples(TEXTS, TEXTS.filter(bool), TEXTS, TEXTS, LEVELS, LEVELS, LEVELS), min_size=1, max_size=5
    )
)
def test_a_plain_export_reads_back(rows):
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(
        ["ID", "Item", "Failure mode", "Effect", "Cause", *(f"{name} (1-10)" for name in HEADER[1:])]
    )
    for number, row in enumerate(rows):
        writer.writerow([f"FM{number}", *map(guard_text, row[:4]), *row[4:]])
    modes = read(output.getvalue()).modes
    assert [(m.item, m.name, m.effect, m.cause, *map(m.agreed.get, "SOD")) for m in modes] == rows


def test_computed_columns_and_further_sheets_of_an_export():
    header = ["ID", "Failure mode", "Severity (1-5)", "Occurrence (1-5)", "Detection (1-5)", *COMPUTED]
    first = [
        ["Wheel"],
        [],
        header,
        ["A", "Leak", 5, 4, 3, 1, 1, 60, "H", "1-2", 0.5, "", 1, 60, 1, 0.4, 1, 1, 7],
    ]
    ratings = [["Expert", *HEADER], ["Design", "Leak", 5, 4, 3]]
    sheet = read(
        xlsx(sheets={"Ranking": first, "Ratings": ratings, "Scales": [["Level"]], "Methods": [["RPN"]]})
    )
    assert meanings(sheet)[5:] == ["computed"] * len(COMPUTED)
    assert (levels(sheet), sheet.modes[0].extra, sheet.warnings) == ([[5, 4, 3]], {}, [])


def test_kept_text_is_not_read_as_a_rating_when_it_comes_back():
    sheet = read("ID,Failure mode,S,O,D,S (as written)\nA,Leak,,4,3,11\nB,Crack,8,4,3,")
    assert (levels(sheet)[0], sheet.modes[0].extra) == ([None, 4, 3], {"S (as written)": "11"})


def test_options_survive_json():
    options = ReadOptions(
        "Rim", "gbk", 3, {2: "name"}, {"S": 5}, ["D"], ["O"], {"S": {"A": 5}}, {"O": ["a", "b"]}
    )
    assert ReadOptions.from_json(json.loads(json.dumps(options.to_json()))) == options
    assert ReadOptions.from_json("{}") == ReadOptions()


@pytest.mark.parametrize(
    "data",
    [
        *("{", [], {"colour": 1}, {"sheet": 1}, {"encoding": "rot13"}, {"header_row": 0}, {"levels": True}),
        *({"columns": {"x": "name"}}, {"columns": {"0": ["name"]}}, {"reversed": "S"}, {"levels": {"S": 1}}),
        *({"level_maps": {"S": {"A": float("nan")}}}, {"terms": {"S": [1]}}, {"date_order": "ymd"}),
    ],
    ids=str,
)
def test_bad_options_are_refused(data):
    with pytest.raises(WorksheetError, match="options are not valid"):
        ReadOptions.from_json(data)

"""Files past the limits, and small files that would grow past them."""

import io
import re
import zipfile

import pytest

from teams.common import limits
from teams.worksheets import WorksheetError

from .files import HEAD, HEADER, levels, ods, ods_cell, ods_row, read, said, with_sheet_xml, xlsx

RATED = [HEADER, ["Leak", 8, 4, 3]]
END = b"</sheetData>"


def refused(content, cause):
    with pytest.raises(WorksheetError, match=re.escape(cause)) as error:
        read(content)
    assert error.value.notice.kind == "limit"


def test_modes():
    assert len(read(HEAD + "Leak,8,4,3\n" * limits.MAX_MODES).modes) == 20_000
    refused(HEAD + "Leak,8,4,3\n" * (limits.MAX_MODES + 1), "20,000 failure modes")


def test_experts():
    rows = [f"E{number},Leak,8,4,3\n" for number in range(201)]
    assert len(read(f"Expert,{HEAD}" + "".join(rows[:200])).experts) == 200
    refused(f"Expert,{HEAD}" + "".join(rows), "200 experts")
    refused(
        "Failure mode" + "".join(f",S{number}" for number in range(201)) + "\nLeak" + ",8" * 201,
        "200 experts",
    )


def test_factors():
    def with_factors(count):
        further = "".join(f",Aspect {letter * 3} (1-10)" for letter in "bcdefghijk"[: count - 3])
        return f"{HEAD.strip()}{further}\nLeak" + ",8" * count

    assert len(read(with_factors(12)).factors) == 12
    refused(with_factors(13), "12 factors")


def test_ratings():
    header = ["Failure mode", *(f"{factor}{number}" for factor in "SOD" for number in range(100))]
    row = ["Leak", ods_cell(5, 'table:number-columns-repeated="300"')]
    refused(ods(ods_row(header), ods_row(row, repeat=6667)), "2,000,000 ratings")


def test_text():
    assert len(read(f"{HEAD}{'x' * 32_000},8,4,3").modes[0].name) == 32_000
    refused(f"{HEAD}{'x' * 32_001},8,4,3", "A2: This text is longer than the limit of 32,000")
    refused(f"{HEAD}{'x' * 200_000},8,4,3", "32,000 characters")
    refused(ods(ods_row(['a<text:s text:c="2000000000"/>b'])), "32,000 characters")


def test_upload():
    refused(b"x" * (limits.MAX_UPLOAD_BYTES + 1), "20 MB")


def test_unpacked_size():
    output = io.BytesIO(xlsx(RATED))
    archive = zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/padding.xml", "w") as part:
        for _ in range(201):
            part.write(bytes(1 << 20))
    refused(output.getvalue(), "200 MB")


@pytest.mark.parametrize(
    "write",
    [
        lambda rows: "\n".join(",".join(map(str, row)) for row in rows),
        xlsx,
        lambda rows: ods(*map(ods_row, rows)),
    ],
)
def test_columns(write):
    def with_last(column, text):
        return write([HEADER, ["Leak", 8, 4, 3, *[""] * (column - 5), text]])

    assert levels(read(with_last(500, "x"))) == levels(read(with_last(16_384, " "))) == [[8, 4, 3]]
    refused(with_last(501, "x"), "SG2: This cell is beyond the limit of 500 columns")


def test_formatting_and_merges_beyond_the_last_column_do_not_count():
    assert levels(read(xlsx([["Pump"], *RATED], merges=["A1:XFD1"]))) == [[8, 4, 3]]


def test_too_many_columns_on_another_sheet_only_warn():
    sheet = read(xlsx(sheets={"FMEA": RATED, "Log": [[1] * 501]}))
    assert levels(sheet) == [[8, 4, 3]]
    assert "500 columns" in said(sheet.warnings)


def test_one_far_cell():
    refused(xlsx(RATED, edit=lambda sheet: sheet.write("XFD1048576", "x")), "XFD1048576")


def test_a_far_cell_on_another_sheet_only_warns():
    sheet = read(xlsx(sheets={"FMEA": RATED, "Junk": [["x"]]}, edit=lambda s: s.write("XFD1048576", "x")))
    assert levels(sheet) == [[8, 4, 3]]
    assert 'Sheet "Junk": This sheet was not read' in said(sheet.warnings)


@pytest.mark.parametrize("place", [b"xfd1048576", b"bz1048576"])
def test_a_far_cell_that_the_survey_misses_ends_only_the_reading_process(place):
    far = b'<row r="1048576"><c r="%s"><v>1</v></c></row>' % place
    refused(with_sheet_xml(xlsx(RATED), END, far + END), "10,000,000 cells")


def test_a_huge_merged_range():
    merge = b'<mergeCells><mergeCell ref="A3:XFD1048576"/></mergeCells>'
    refused(with_sheet_xml(xlsx(RATED), END, END + merge), "merged range")


def test_a_declared_size_and_far_formatting_are_ignored():
    content = with_sheet_xml(xlsx(RATED), b'ref="A1:D2"', b'ref="A1:XFD1048576"')
    content = with_sheet_xml(content, END, b'<row r="1048576"><c r="XFD1048576" s="0"/></row>' + END)
    assert levels(read(content)) == [[8, 4, 3]]


def test_repeated_ods_cells():
    wide = ods_cell("x", 'table:number-columns-repeated="500"')
    refused(ods(ods_row(HEADER), ods_row([wide], repeat=30_000)), "10,000,000 cells")
    refused(ods(ods_row(HEADER), ods_row(["x"], repeat=50_000_000)), "1,048,576 rows")
    refused(ods(ods_row([wide.replace("500", "2000000000")])), "500 columns")
    refused(ods(ods_row(HEADER), ods_row(["x" * 30_000, 1, 1, 1], repeat=10_000)), "200 MB")


def test_text_that_a_merge_multiplies():
    first = [ods_cell("x" * 30_000, 'table:number-rows-spanned="10001"'), 1, 1, 1]
    refused(ods(ods_row(HEADER), ods_row(first), ods_row(["", 1, 1, 1], repeat=10_000)), "200 MB")


def test_warnings_are_counted_beyond_a_thousand():
    sheet = read(HEAD + "Leak,TBD,4,3\n" * 1200)
    assert "200 more warnings" in said(sheet.warnings)
    assert all(mode.extra for mode in sheet.modes)

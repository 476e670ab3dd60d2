"""Rating sheets, filled in with openpyxl as an expert would in Excel."""

import io
from unittest import mock

import openpyxl
import pytest

from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.models import Rating
from teams.rating.sheets import reading
from teams.rating.sheets.layout import column_marker, round_marker
from tests.importing.support import CLASSIC, file_of
from tests.support.cast import client_of


class Sheet:
    def __init__(self, cast, round, *, api=False):
        self.client = client_of(cast.facilitator)
        self.url = cast.url("api-rating-sheet", round.pk) if api else cast.url("rating-sheet")
        self.book = openpyxl.load_workbook(io.BytesIO(self.client.get(self.url).content))
        self.page = self.book["Ratings"]

    def cell(self, code, header):
        column = next(cell.column for cell in self.page[5] if cell.value == header)
        return self.page.cell(next(cell.row for cell in self.page["B"] if cell.value == code), column)

    def fill(self, code, **answers):
        for header, value in answers.items():
            cell = self.cell(code, header.replace("_", " "))
            cell.value = value
            # The cells are formatted as text, so Excel makes no formula of what is typed.
            cell.data_type = "s" if isinstance(value, str) else "n"
        return self

    def upload(self, content=None, **whose):
        self.book.save(output := io.BytesIO())
        return self.client.post(
            self.url, {"file": file_of(content or output.getvalue()), **whose}, follow=True
        )


def answers():
    return set(
        Rating.objects.values_list(
            "member__name", "mode__code", "factor__key", "level", "confidence", "reason"
        )
    )


def test_the_sheet_has_drop_downs_criteria_and_only_text(cast):
    edit_cells(actor=cast.facilitator, edits=[Edit(cast.modes[0].pk, "name", "=1+1")])
    round = cast.open_round()
    cast.answer(0, 0, "S", 7, reason="A secret")
    sheet = Sheet(cast, round)
    name = sheet.cell("FM1", "Failure mode")
    assert (name.value, name.data_type) == ("=1+1", "s")
    [rule] = [
        r for r in sheet.page.data_validations.dataValidation if sheet.cell("FM3", "Severity").coordinate in r
    ]
    page, cells = rule.formula1.split("!")
    terms = [row[0] for row in sheet.book[page][cells]]
    assert [terms[0].value, terms[9].value, terms[10].value] == ["1 - None", "10 - Hazardous", "Cannot judge"]
    assert terms[9].offset(column=1).value == "People can be injured or killed with no warning."
    assert sheet.cell("FM1", "Severity").value is None
    assert "secret" not in str([list(page.values) for page in sheet.book])


def test_a_filled_sheet_stays_blind_until_the_reveal(cast):
    round = cast.open_round()
    sheet = Sheet(cast, round).fill("FM2", Detection="Cannot judge")
    sheet.fill("FM1", Severity="8 - Severe", Severity_confidence="Very high", Severity_reason="=Seen twice")
    sheet.fill("FM1", Occurrence=3, Detection="even chance")
    reply = sheet.upload(name="Supplier")
    assert "Answers saved for Supplier: 4" in reply.text
    assert "Blank in the sheet: 5" in reply.text
    assert answers() == {
        ("Supplier", "FM1", "S", 8, "VH", "=Seen twice"),
        ("Supplier", "FM1", "O", 3, "", ""),
        ("Supplier", "FM1", "D", 6, "", ""),
        ("Supplier", "FM2", "D", None, "", ""),
    }
    pages = [cast.url("mode", cast.modes[0].pk), cast.url("history"), cast.url("round", round.pk)]
    assert not any("Seen twice" in sheet.client.get(url).text for url in pages)
    assert not Rating.objects.counted(cast.project).exists()
    cast.reveal()
    assert "Seen twice" in sheet.client.get(pages[0]).text
    assert "No round is open" in sheet.upload(name="Late").text


def test_a_sheet_replaces_an_earlier_sheet_but_no_answer_given_in_person(cast):
    sheet = Sheet(cast, cast.open_round(), api=True)
    cast.answer(0, 0, "S", 7)
    sheet.fill("FM1", Severity=2, Occurrence=2).upload(expert=cast.experts[0].pk)
    receipt = sheet.fill("FM1", Occurrence=5).upload(expert=cast.experts[0].pk).json()
    assert receipt == {"expert": cast.experts[0].pk, "saved": 1, "kept": 1, "blank": 7}
    assert answers() == {("Designer", "FM1", "S", 7, "", ""), ("Designer", "FM1", "O", 5, "", "")}


def test_sorting_the_rows_moves_no_answer(cast):
    sheet = Sheet(cast, cast.open_round()).fill("FM1", Severity=9)
    sheet.page.move_range("A6:Z6", rows=3)
    sheet.upload(name="Supplier")
    assert answers() == {("Supplier", "FM1", "S", 9, "", "")}


def test_reading_stops_once_enough_bad_cells_are_found(cast):
    round = cast.open_round()
    markers = [
        round_marker(round),
        *(column_marker("level", factor) for factor in cast.project.factors.all()),
    ]
    content = ",".join(markers) + "\n#,S,O,D\n" + f"#{cast.modes[0].pk},99,99,99\n" * 1000
    with (
        mock.patch.object(reading, "written_level", wraps=reading.written_level) as read,
        pytest.raises(RefusedError, match=r"Cell B3: .* at least 100 more problems") as refusal,
    ):
        reading.upload_rating_sheet(actor=cast.facilitator, round=round, content=content.encode(), name="New")
    assert len(refusal.value.details) == 100
    assert read.call_count < 110


def test_text_that_looks_like_the_formats_own_markup_stays_text(cast):
    cast.project.modes.update(name="<r>O&G</r>")
    assert Sheet(cast, cast.open_round()).cell("FM1", "Failure mode").value == "<r>O&G</r>"


def test_every_bad_cell_is_named_and_nothing_is_saved(cast):
    sheet = Sheet(cast, cast.open_round(cells={cast.modes[0].pk: [], cast.modes[1].pk: ["S"]}))
    sheet.fill("FM1", Severity=11, Occurrence=4, Detection_reason="Hidden")
    page = (
        sheet.fill("FM2", Severity=5, Severity_confidence="Sort of", Occurrence=4)
        .upload(name="Supplier")
        .text
    )
    for problem in (
        "E6: &quot;11&quot; is not on",
        "G6: Detection has",
        "H7: &quot;Sort of",
        "F7: The round does",
    ):
        assert f"cell {problem}" in page
    assert 'value="Supplier"' in page
    assert not answers()
    assert not cast.project.members.filter(name="Supplier").exists()


@pytest.mark.parametrize(
    ("content", "whose", "message"),
    [
        (CLASSIC, {"name": "Supplier"}, "not a rating sheet"),
        (b"PK\x03\x04 broken", {"name": "Supplier"}, "damaged"),
        (None, {}, "Say whose sheet"),
        (None, {"name": "designer"}, "already called"),
    ],
)
def test_a_wrong_upload_is_refused(cast, content, whose, message):
    assert message in Sheet(cast, cast.open_round()).fill("FM1", Severity=9).upload(content, **whose).text
    assert not answers()


def test_a_sheet_serves_only_its_round_and_its_projects_raters(cast):
    sheet = Sheet(cast, cast.open_round()).fill("FM1", Severity=9)
    assert sheet.upload(expert=cast.outsider.pk).status_code == 404
    assert "raters" in sheet.upload(expert=cast.viewer.pk).text
    assert client_of(cast.experts[0]).post(sheet.url).status_code == 403
    cast.reveal()
    cast.open_round()
    assert "for another round" in sheet.upload(name="Supplier").text
    assert not answers()

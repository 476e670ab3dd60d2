"""Takes in a filled rating sheet on an expert's behalf. Nothing here repeats a rating to the uploader."""

from dataclasses import dataclass

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from teams.common.errors import RefusedError
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Confidence, Factor, Member, Round
from teams.projects.changes import changing
from teams.projects.history import ANSWERS
from teams.projects.members import add_member
from teams.rating.questions import questions_of
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.sheets.layout import (
    FORMAT,
    FORMAT_VERSION,
    NOT_ASKED,
    PARTS,
    column_marker,
    refuse_if_revealed,
    round_marker,
)
from teams.worksheets import WorksheetError
from teams.worksheets.formats.cells import Grid
from teams.worksheets.formats.files import load_cells
from teams.worksheets.levels import confidence_code, is_abstention, term_key, term_levels, written_level
from teams.worksheets.notices import Notice, cell_name, quoted

DEVICE = "rating sheet"
MOST_PROBLEMS = 100


@dataclass(frozen=True)
class Receipt:
    expert: Member
    saved: int
    kept: int  # cells that the expert had answered in person, and whose answers stand
    blank: int


def upload_rating_sheet(
    *, actor: Member, round: Round, content: bytes, expert: Member | None = None, name: str = ""
) -> Receipt:
    """Save all of a sheet's answers or none, for one of the raters or for a new expert called `name`."""
    if bool(expert) == bool(name.strip()):
        raise RefusedError(
            _("Say whose sheet this is: choose an expert, or type a new name."), field="expert"
        )
    refuse_if_revealed(round)
    grid = _grid(content, round)
    with changing(actor) as change:
        round.refresh_from_db(fields=["revealed_at", "cancelled_at"])
        refuse_if_revealed(round)
        answers = _Reader(grid, round).read()
        blank = {each.cell for each in questions_of(round)} - {(each.mode, each.factor) for each in answers}
        expert = expert or add_member(actor=actor, name=name)
        member = actor.project.members.raters().filter(pk=expert.pk).select_for_update(no_key=True).first()
        if not member:
            raise RefusedError(_("Choose one of this project's raters."), field="expert")
        in_person = set(
            round.ratings.filter(member=member).exclude(device=DEVICE).values_list("mode", "factor__key")
        )
        fresh = [answer for answer in answers if (answer.mode, answer.factor) not in in_person]
        save_answers(actor=member, round_id=round.pk, answers=fresh, device=DEVICE)
        # How many were left out would tell which cells an anonymous expert has answered.
        saved = len(answers if actor.project.anonymous else fresh)
        with translation.override(None):
            count = "" if actor.project.anonymous else ANSWERS % {"count": saved}
        change.record(gettext_noop("Uploaded a rating sheet"), member.name, after=count, note=round)
        return Receipt(member, saved, len(answers) - saved, len(blank))


def _grid(content: bytes, round: Round) -> Grid:
    try:
        grids = load_cells(content).grids
    except WorksheetError as error:
        raise RefusedError(str(error), field="file") from None
    marked = [grid for grid in grids if grid.text(0, 0).startswith(f"{FORMAT}/")]
    if refusal := next((grid.refusal for grid in marked or grids if grid.refusal), None):
        raise RefusedError(str(refusal), field="file")
    if not marked:
        message = _("This is not a rating sheet, or its hidden first row or column was removed.")
    elif len(marked) > 1:
        message = _("This file holds several rating sheets. Upload one for each expert.")
    elif not marked[0].text(0, 0).startswith(f"{FORMAT}/{FORMAT_VERSION}/"):
        message = _("This rating sheet is from another version of fmeaweb. Download a new one.")
    elif marked[0].text(0, 0) != round_marker(round):
        message = _("This rating sheet is for another round or project. Download the one for %(round)s.")
    else:
        return marked[0]
    raise RefusedError(message % {"round": round}, field="file")


def _answerable(grid: Grid, round: Round) -> dict[int, list[str]]:
    """The round's items. A sheet written before there were any effects asks the rows' own severities."""
    asked = dict(round.items.values_list("mode", "factors"))
    net = Net(round.project)
    markers = {grid.text(row, 0) for row in grid.rows}
    if not any(f"#{pk}" in markers for pk in net.effects):
        for pk, effects in net.effects_by_row().items():
            if asked.get(pk) != [] and any(effect in asked for effect in effects):
                asked[pk] = [*asked.get(pk, ()), SEVERITY]
    return asked


class _Reader:
    def __init__(self, grid: Grid, round: Round) -> None:
        self.grid = grid
        self.factors = list(round.project.factors.all())
        self.terms = {f.key: term_levels([step["term"] for step in f.scale], {}) for f in self.factors}
        language = grid.text(1, 0)
        with translation.override(language if language in dict(settings.LANGUAGES) else None):
            self.confidences = {term_key(str(label)): code for code, label in Confidence.choices}
            self.cannot_judge = term_key(_("Cannot judge"))
        self.columns = {marker: at for at, marker in enumerate(grid.rows[0])}
        self.asked = {f"#{pk}": (pk, keys) for pk, keys in _answerable(grid, round).items()}
        self.problems: list[Notice] = []

    def read(self) -> list[RatingInput]:
        answers: dict[tuple[int, str], RatingInput] = {}
        markers = [marker for marker in self.grid.rows[0] if marker]
        if len(set(markers)) < len(markers):
            self._note(0, 0, _("A column of answers is there twice. Remove the copy."))
        for row, column in self.grid.uncalculated[: MOST_PROBLEMS + 1]:
            self._note(row, column, _("This formula was saved without its result. Type the answer itself."))
        head = next((row for row in self.grid.rows if self.grid.text(row, 0) == "#"), 0)
        for row in (row for row in self.grid.rows if row > head):
            if len(self.problems) > MOST_PROBLEMS:
                break
            for factor in self.factors:
                answer = self._answer(row, factor)
                if answer and answers.setdefault((answer.mode, answer.factor), answer) is not answer:
                    self._note(row, self._column("level", factor), _("This failure mode is rated twice."))
        if self.problems:
            more = len(self.problems) - 1
            rest = ngettext("There is %d more problem.", "There are %d more problems.", more) % more
            if more >= MOST_PROBLEMS:
                rest = _("There are at least %d more problems.") % MOST_PROBLEMS
            raise RefusedError(
                " ".join(
                    filter(None, (str(self.problems[0]), rest if more else "", _("Nothing was saved.")))
                ),
                field="file",
                details=[str(problem) for problem in self.problems[:MOST_PROBLEMS]],
            )
        if not answers:
            raise RefusedError(_("The sheet has no answers yet."), field="file")
        return list(answers.values())

    def _answer(self, row: int, factor: Factor) -> RatingInput | None:
        places = [self._column(part, factor) for part in PARTS]
        texts = [self.grid.text(row, at) if at else "" for at in places]
        level, confidence, reason = ("" if text == NOT_ASKED else text for text in texts)
        mode_id, keys = self.asked.get(self.grid.text(row, 0), (0, []))
        if not (level or confidence or reason):
            return None
        value = self.terms[factor.key].get(term_key(level)) or written_level(level)
        code = self.confidences.get(term_key(confidence)) or confidence_code(confidence)
        abstains = term_key(level) == self.cannot_judge or is_abstention(level)
        words = {"factor": factor.name, "levels": factor.levels, "text": quoted(level)}
        if not mode_id:
            self._note(row, places[0], _("This row is not one of the round's failure modes."))
        elif keys and factor.key not in keys:
            self._note(row, places[0], _("The round does not ask for %(factor)s here.") % words)
        elif not level:
            self._note(row, places[0], _("%(factor)s has a confidence or a reason, but no level.") % words)
        elif not (1 <= value <= factor.levels if value is not None else abstains):
            message = _("%(text)s is not on the %(factor)s scale, which runs from 1 to %(levels)d.")
            self._note(row, places[0], message % words)
        elif confidence and not code:
            self._note(row, places[1], _("%s is not a confidence from the list.") % quoted(confidence))
        else:
            return RatingInput(mode_id, factor.key, value, code or "", reason)
        return None

    def _column(self, part: str, factor: Factor) -> int:
        return self.columns.get(column_marker(part, factor), 0)

    def _note(self, row: int, column: int, message: str) -> None:
        self.problems.append(Notice(self.grid.name, cell_name(row, column), message))

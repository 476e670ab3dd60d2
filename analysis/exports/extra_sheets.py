"""The sheets that follow the worksheet. Their names stay in English, by which the reader passes them over."""

from collections.abc import Iterator
from itertools import zip_longest

from django.utils.translation import gettext as _

from analysis.engine.methods.registry import METHODS
from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.lines import Line
from analysis.exports.naming import Naming
from analysis.exports.sheets import Block, Cell, Column, Sheet
from teams.worksheets.effects import IS_EFFECT, SOURCE_HEADER
from teams.worksheets.headers.header_markers import factor_header, text_header
from teams.worksheets.records import ROW_FIELDS, RatingRow

# A sheet holds 1,048,576 rows, so more ratings go on to a second one.
ROWS_A_SHEET = 1_000_000


def ratings(document: Document, lines: list[Line]) -> list[Sheet]:
    """A row for each expert and mode, in the plain layout that can be ranked again."""
    factors, subjects = document.ranking.snapshot.factors, document.modes + document.effects
    heard = {
        (rating.factor, part)
        for mode in subjects
        for rating in mode.ratings
        for part in ("confidence", "reason")
        if getattr(rating, part)
    } | {(key, "reason") for mode in subjects for key in mode.rationales}
    columns = [Column("ID", 9), Column("Failure mode", 40), Column("Expert", 20)]
    parts = []
    for factor in factors:
        name = document.factor_name(factor.key)
        columns.append(Column(factor_header(factor.key, name, factor.levels), 18, "centre"))
        parts.append((factor.key, "level"))
        for part, column in (
            ("confidence", Column(f"{name} confidence", 13, "centre")),
            ("reason", Column(f"{name} reason", 32)),
        ):
            if (factor.key, part) in heard:
                columns.append(column)
                parts.append((factor.key, part))
    texts = [name for name in ("item", "cause") if any(getattr(mode, name) for mode in document.modes)]
    columns += [Column(ROW_FIELDS[name].label, ROW_FIELDS[name].width) for name in texts]
    columns += [Column(text_header(SOURCE_HEADER), 16)] * bool(document.effects)
    rows = list(_rating_rows(document, lines, parts, texts))
    notes = [_("Each expert's latest revealed answer. An agreed value replaces the ratings of its cell.")]
    if document.anonymous:
        notes = [
            _("The answers that count. An agreed value replaces the ratings of its cell."),
            _("Ratings are anonymous. Each factor is sorted on its own, so a row is no one person's."),
        ]
    if document.effects:
        notes.append(
            _("Each effect stands once, at the top. A row has the severity of the effect that it names.")
        )
    return [
        Sheet(
            f"Ratings {1 + start // ROWS_A_SHEET}" if start else "Ratings",
            _("Ratings"),
            [Block([*columns, Column("Remarks", 16)], rows[start : start + ROWS_A_SHEET])],
            notes=notes,
            frozen_columns=3,
        )
        for start in range(0, len(rows) or 1, ROWS_A_SHEET)
    ]


def _rating_rows(
    document: Document, lines: list[Line], parts: list[tuple[str, str]], texts: list[str]
) -> Iterator[list[Cell]]:
    snapshot = document.ranking.snapshot
    subjects = document.modes + document.effects
    agreed: dict[int, dict[str, RatingRow]] = {}
    for place, factor, level in snapshot.agreed.tolist():
        key = snapshot.factors[int(factor)].key
        rationale = subjects[int(place)].rationales.get(key, "")
        agreed.setdefault(int(place), {})[key] = RatingRow("", key, level, "", rationale)

    def cells(answers: dict[str, RatingRow]) -> Iterator[Cell]:
        for key, part in parts:
            value = getattr(answers[key], part) if answers.get(key) else ""
            yield "Abstain" if value is None else value

    remark = _("Agreed value")
    entries = [(place, each, IS_EFFECT) for place, each in enumerate(document.effects, len(document.modes))]
    for line in sorted(lines, key=lambda line: line.place):
        followed = line.severity.followed
        entries.append((line.place, line.mode, followed.code if followed else ""))
    for place, mode, source in entries:
        further = [getattr(mode, name) for name in texts] + [source] * bool(document.effects)
        for who, answers in _by_expert(mode.ratings_by_factor(), anonymous=document.anonymous):
            yield [mode.code, mode.name, who, *cells(answers), *further, None]
        if place in agreed:
            yield [mode.code, mode.name, None, *cells(agreed[place]), *further, remark]


def _by_expert(
    by_factor: dict[str, list[RatingRow]], *, anonymous: bool
) -> list[tuple[str, dict[str, RatingRow]]]:
    if anonymous:
        return [("", dict(zip(by_factor, row, strict=True))) for row in zip_longest(*by_factor.values())]
    rows: dict[tuple[str, int], dict[str, RatingRow]] = {}
    for key, heard in by_factor.items():
        for rating in heard:
            namesake = 0  # two members may have one name
            while key in rows.setdefault((rating.expert, namesake), {}):
                namesake += 1
            rows[rating.expert, namesake][key] = rating
    return [(who, rows[who, namesake]) for who, namesake in sorted(rows)]


def scales(document: Document) -> Sheet:
    columns = [
        Column(_("Factor"), 20),
        Column(_("Level"), 9, "centre"),
        Column(_("Term"), 26, "name"),
        Column(_("Criterion"), 90),
    ]
    rows: list[list[Cell]] = []
    for factor in document.ranking.snapshot.factors:
        name = document.factor_name(factor.key)
        steps = list(enumerate(document.scales.get(factor.key, ()), start=1))
        rows += [[name, level, step["term"], step["criterion"]] for level, step in reversed(steps)] or [
            [
                name,
                f"1 to {factor.levels}",
                None,
                _("The terms and criteria are not on record for this copy."),
            ]
        ]
    return Sheet(
        "Scales", _("Scales"), [Block(columns, rows)], notes=[_("A higher level is always riskier.")]
    )


def methods(document: Document) -> Sheet:
    ranking = document.ranking
    in_consensus = ranking.assessment.consensus.methods
    rows: list[list[Cell]] = []
    for key, result in ranking.methods.items():
        known = METHODS.get(key)
        rows.append(
            [
                _(result.name),
                _("Yes") if key in in_consensus else _("No"),
                _("Higher") if result.higher_is_riskier else _("Lower"),
                "\n".join(filter(None, [words.parameters_of(ranking, key), *map(_, result.notes)])),
                *((_(known.good_for), _(known.misleads), known.source) if known else (None,) * 3),
            ]
        )
    name = Column(_("Method"), 32, "name")
    columns = [
        name,
        Column(_("In the consensus"), 16, "centre"),
        Column(_("Riskier score"), 12, "centre"),
        Column(_("Parameters"), 28),
        Column(_("Good for"), 42),
        Column(_("Misleads"), 42),
        Column(_("Source"), 42),
    ]
    weight = Column(_("Weight"), kind="score")
    shares = ranking.snapshot.panel.factor_weights.tolist()
    blocks = [
        Block(columns, rows, _("Methods")),
        Block(
            [name, Column(_("Reason"))],
            [
                [_(METHODS[key].name) if key in METHODS else key, _(why)]
                for key, why in ranking.skipped.items()
            ],
            _("Methods that do not apply"),
        ),
        Block(
            [Column(_("Factor"), kind="name"), Column(_("Levels"), kind="centre"), weight],
            [
                [document.factor_name(factor.key), factor.levels, share]
                for factor, share in zip(ranking.snapshot.factors, shares, strict=True)
            ],
            _("Factors"),
        ),
        Block(
            [Column(_("Name"), kind="name"), Column(_("Role"), kind="centre"), weight],
            words.team_rows(document),
            _("Team"),
        ),
        Block(
            [Column(_("Subject"), kind="name"), Column(_("Value"))],
            list(dict.fromkeys([*words.settings(document), *words.title_facts(document)])),
            _("Settings and header"),
        ),
    ]
    return Sheet("Methods", _("Methods, parameters and weights"), [block for block in blocks if block.size])


def actions(document: Document, lines: list[Line]) -> Sheet:
    named = Naming(document, 30)
    columns = [
        Column(_("Rank"), 8, "rank"),
        Column(_("ID"), 9),
        *named.columns,
        Column(_("Action Priority"), 10, "priority"),
        Column(_("Kind"), 12),
        Column(_("Action"), 44),
        Column(_("Owner"), 18),
        Column(_("Due date"), 12, "centre"),
        Column(_("Status"), 18),
        Column(_("Evidence"), 32),
        Column(_("Completed on"), 13, "centre"),
        Column(_("Levels after"), 16),
    ]
    rows: list[list[Cell]] = []
    for line in lines:
        mode = line.mode
        start: list[Cell] = [line.ranked.rank if line.ranked else None, mode.code, *named(mode)]
        start.append(line.risk.priority if line.risk else None)
        for action in mode.actions:
            status = words.status_of(action, document.dated)
            plan = [_(words.ACTION_KINDS[action.kind]), action.text, action.owner, action.due, status]
            rows.append(
                [*start, *plan, action.evidence, action.completed_on, words.levels_text(action.after)]
            )
        if mode.no_action_reason:
            rows.append([*start, _("No action"), mode.no_action_reason, *[None] * 6])
        elif line.is_uncovered:
            rows.append([*start, _("Missing"), _("No action, and no reason for none."), *[None] * 6])
    notes = [] if rows else [_("No action is on record.")]
    return Sheet("Actions", _("Actions"), [Block(columns, rows)], notes=notes, frozen_columns=3)


def reliability(document: Document) -> list[Sheet]:
    blocks = [
        Block(
            [
                Column(header, 16 if at else 36, "centre" if at else "name")
                for at, header in enumerate(each.columns)
            ],
            each.rows,
            each.title,
            each.note,
        )
        for each in document.reliability
    ]
    return [Sheet("Reliability", _("Reliability"), blocks)] if blocks else []

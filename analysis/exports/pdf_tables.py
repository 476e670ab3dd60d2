"""The tables of the report for a manager. A column's width is its share of the page."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from analysis.engine.methods.registry import METHODS
from analysis.engine.trust.assess import BASIS_SENTENCES, RULES
from analysis.exports import extra_sheets, words
from analysis.exports.document import Document
from analysis.exports.lines import Line
from analysis.exports.sheets import Block, Cell, Column
from analysis.results.snapshot import ModeEntry
from teams.worksheets.records import DESCRIPTIONS, ROW_FIELDS, ModeRow

# Typst holds the whole document in memory, at about a quarter of a megabyte a row.
MOST_ROWS = 1000
# What follows this in a cell is set small, on a line of its own.
ASIDE = "\u2029"
_TOP_ROWS = 10
_MOST_STATEMENTS = 10


def top_risks(document: Document, lines: list[Line]) -> list[Block]:
    ranking = document.ranking
    columns = [*_naming(38), *_measure_columns(document)]
    rows = [[*_named(line), *_measures(document, line)] for line in _top(lines)]
    note = ""
    if ranking.stability:
        columns += [Column(_("Range of ranks"), 22, "range"), Column(_("In the top"), 7, "share")]
        for cells, line in zip(rows, _top(lines), strict=True):
            assert line.ranked
            cells += [
                f"{line.ranked.rank_low} {line.ranked.rank} {line.ranked.rank_high}",
                line.ranked.top_share,
            ]
        note = _(
            "The range shows how far each rank moves when the experts, ratings and weights are varied, "
            "and the share how often it stays in the top %(k)d."
        ) % {"k": ranking.top_k}
    return [Block(columns, rows, _("Top risks"), note)] if rows else []


def findings(document: Document) -> list[Block]:
    columns = [Column(_("ID"), 8, "code"), Column(_("Failure mode"), 36, "name"), Column(_("Finding"), 56)]
    blocks = [
        _brief(
            columns,
            [[mode.code, _name(mode), text] for mode, text in group.statements],
            group.title,
            group.rule,
        )
        for group in words.groups(document.ranking)
    ]
    if topics := [topic for topic in words.agenda(document) if topic.matters]:
        rows: list[list[Cell]] = [
            [t.mode.code, _name(t.mode), f"{t.factor}: {t.spread}. {t.reason}"] for t in topics
        ]
        note = _("The disputed ratings that could change the top or an Action Priority class.")
        blocks.append(_brief(columns, rows, _("Worth discussing"), note))
    return blocks


def ranks_by_method(document: Document, lines: list[Line]) -> list[Block]:
    ranking = document.ranking
    methods = [method for method in ranking.methods.values() if not method.is_class]
    columns = [*_naming(28), *(Column(_(method.short_name), 11.5, "place") for method in methods)]
    rows: list[list[Cell]] = [
        [*_named(line), *(method.ranks[line.ranked.index] for method in methods)]
        for line in _top(lines)
        if line.ranked
    ]
    note = _("Ranks in the top %(k)d are shaded.") % {"k": ranking.top_k}
    return [Block(columns, rows, _("The top risks by each method"), note)] if len(methods) > 1 else []


def actions(document: Document, lines: list[Line]) -> list[Block]:
    columns = [
        *_naming(22),
        Column(_("Action"), 36),
        Column(_("Owner"), 13),
        Column(_("Due"), 11.5, "centre"),
        Column(_("Status"), 16),
    ]
    rows: list[list[Cell]] = []
    for line in lines:
        for action in line.mode.actions:
            after = (
                _("After: %(levels)s") % {"levels": words.levels_text(action.after)} if action.after else ""
            )
            status = _joined([words.status_of(action, document.dated), after])
            rows.append([*_named(line), action.text, action.owner, action.due, status])
        if line.mode.no_action_reason:
            rows.append([*_named(line), line.mode.no_action_reason, None, None, _("No action")])
        elif line.is_uncovered:
            missing = _("High priority, with no action and no reason for none.")
            rows.append([*_named(line), missing, None, None, _("Missing")])
    return [Block(columns, rows, _("Actions"), "" if rows else _("No action is on record."))]


def basis(document: Document) -> list[Block]:
    """Who rated, and how their ratings became a ranking."""
    ranking = document.ranking
    alphas = dict(words.alphas(document)) if ranking.rated else {}
    factors: list[list[Cell]] = []
    for factor, share in zip(
        ranking.snapshot.factors, ranking.snapshot.panel.factor_weights.tolist(), strict=True
    ):
        name = document.factor_name(factor.key)
        factors.append(
            [f"{name} ({factor.key})", factor.levels, share, *([alphas.get(name)] if alphas else ())]
        )
    used = ranking.assessment.consensus.methods
    methods: list[list[Cell]] = [
        [
            _(method.name),
            _("Yes") if key in used else _("No"),
            _joined([_(METHODS[key].good_for) if key in METHODS else "", words.parameters_of(ranking, key)]),
        ]
        for key, method in ranking.methods.items()
    ]
    if ranking.rated:
        methods += [
            [_(METHODS[key].name) if key in METHODS else key, _("Skipped"), _(reason)]
            for key, reason in ranking.skipped.items()
        ]
    settings = " · ".join(f"{name}: {value}" for name, value in words.settings(document))
    weight = Column(_("Weight"), 20, "score")
    blocks = [
        Block(
            [Column(_("Name"), 60, "name"), Column(_("Role"), 20, "centre"), weight],
            words.team_rows(document),
            _("Team"),
            _(BASIS_SENTENCES[ranking.assessment.basis]) if ranking.rated else "",
        ),
        Block(
            [Column(_("Factor"), 40 if alphas else 60, "name"), Column(_("Levels"), 20, "centre"), weight]
            + [Column(_("Agreement α"), 20, "score")] * bool(alphas),
            factors,
            _("Factors"),
            _(RULES["alpha"]) if alphas else "",
        ),
        Block(
            [
                Column(_("Method"), 28, "name"),
                Column(_("In the consensus"), 11, "centre"),
                Column(_("Good for"), 61),
            ],
            methods,
            _("Method"),
            f"{_(RULES['consensus'])} {_(RULES['top'])}\n{settings}",
        ),
    ]
    return [block for block in blocks if block.size]


def reliability(document: Document) -> list[Block]:
    return [block for sheet in extra_sheets.reliability(document) for block in sheet.blocks]


def worksheet(document: Document, lines: list[Line]) -> list[Block]:
    described: dict[str, list[str]] = {}
    for line in lines:
        for header, text in _descriptions(line).items():
            described.setdefault(header, []).append(text)
    described = {header: texts for header, texts in described.items() if any(texts)}
    share = 124 / (1 + len(described))
    shows_after = any(line.after for line in lines)
    columns = [
        *_naming(share),
        *(Column(header, share) for header in described),
        *_measure_columns(document),
        *([Column(_("RPN after"), 7, "centre")] if shows_after else ()),
    ]
    rows = [
        [
            *_named(line)[:2],
            line.mode.name,
            *(texts[at] for texts in described.values()),
            *_measures(document, line),
            *([round(line.after.rpn, 1) if line.after else None] if shows_after else ()),
        ]
        for at, line in enumerate(lines)
    ]
    return [Block(columns, rows, _("Worksheet"))] if rows else []


def _descriptions(line: Line) -> dict[str, str]:
    """All of a row's texts, by column. One that has no place of its own goes under "Further"."""
    texts = {name: line.text(name) for name in DESCRIPTIONS if name != "name"}

    def plain(*names: str) -> list[str]:
        return [texts.pop(name) for name in names]

    def labelled(*names: str) -> list[str]:
        return [f"{_(ROW_FIELDS[name].label)}: {text}" for name in names if (text := texts.pop(name))]

    return {
        _("Item and function"): _joined(plain("system", "item", "function") + labelled("requirement")),
        _("Effect"): ASIDE.join([*plain("effect"), *line.severity_remarks]),
        _("Cause"): _joined(plain("cause") + labelled("classification")),
        _("Controls"): _joined(labelled("prevention_control", "detection_control")),
        _("Further"): _joined(
            labelled(*texts) + [f"{header}: {text}" for header, text in line.mode.extra.items() if text]
        ),
    }


def _top(lines: list[Line]) -> list[Line]:
    return [line for line in lines[:_TOP_ROWS] if line.ranked]


def _naming(width: float) -> list[Column]:
    return [
        Column(_("Rank"), 6, "rank"),
        Column(_("ID"), 8, "code"),
        Column(_("Failure mode"), width, "name"),
    ]


def _named(line: Line) -> list[Cell]:
    return [line.ranked.rank if line.ranked else "–", line.mode.code, _name(line.mode)]


def _name(mode: ModeEntry | ModeRow) -> str:
    return ASIDE.join(filter(None, [mode.name, words.context_of(mode)]))


def _measure_columns(document: Document) -> list[Column]:
    ranking = document.ranking
    columns = [
        *(Column(f.key, 4.5, "centre") for f in ranking.snapshot.factors),
        Column(_("RPN"), 7, "centre"),
    ]
    return columns + [Column(_("Action Priority"), 8, "priority")] * ("action_priority" in ranking.methods)


def _measures(document: Document, line: Line) -> list[Cell]:
    levels = (line.levels.get(factor.key) for factor in document.ranking.snapshot.factors)
    cells: list[Cell] = [
        *(level and round(level, 2) for level in levels),
        round(line.risk.rpn, 1) if line.risk else None,
    ]
    return cells + [line.risk.priority if line.risk else None] * (
        "action_priority" in document.ranking.methods
    )


def _brief(columns: list[Column], rows: list[list[Cell]], title: str, note: str) -> Block:
    if len(rows) > _MOST_STATEMENTS:
        more = _("These are the first %(shown)d of %(count)d. The XLSX exports have them all.")
        note = f"{note} {more % {'shown': _MOST_STATEMENTS, 'count': len(rows)}}"
    return Block(columns, rows[:_MOST_STATEMENTS], title, note)


def _joined(texts: Iterable[str]) -> str:
    return "\n".join(filter(None, texts))

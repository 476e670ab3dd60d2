"""The sheets on how far to trust the ranking."""

from dataclasses import replace

from django.utils.translation import gettext as _

from analysis.engine.trust.assess import BASIS_SENTENCES, RULES
from analysis.engine.trust.stability import CLOSE_RULE, STABILITY_RULE
from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.lines import Line
from analysis.exports.naming import Naming
from analysis.exports.sheets import Block, Cell, Column, Kind, Sheet
from analysis.results.ranking_results import RankingResults
from analysis.results.shared_cells import SharedCells


def findings(document: Document, lines: list[Line]) -> Sheet:
    ranking = document.ranking
    named = Naming(document, 44)
    columns = [Column(_("ID"), 9), *named.columns, Column(_("Finding"), 90)]
    blocks = [
        Block(
            columns,
            [[mode.code, *named(mode), text] for mode, text in group.statements],
            group.title,
            group.rule,
        )
        for group in words.groups(ranking)
    ]
    if ranking.stability:
        rows: list[list[Cell]] = [
            [line.mode.code, *named(line.mode), steadiness(line, ranking.top_k)]
            for line in lines
            if line.ranked and (line.ranked.top_share or line.ranked.rank <= ranking.top_k)
        ]
        blocks.append(Block(columns, rows, _("How sure the top is"), f"{_(STABILITY_RULE)} {_(CLOSE_RULE)}"))
    headline, support = words.answer(ranking)
    notes = [support, _(BASIS_SENTENCES[ranking.assessment.basis]), _(RULES["top"])]
    return Sheet("Findings", headline, blocks, notes=[note for note in notes if note])


def steadiness(line: Line, top_k: int) -> str:
    row = line.ranked
    assert row
    sentence = _("Rank %(rank)d, from %(low)d to %(high)d. In the top %(k)d in %(share)s of the draws.")
    figures = {"rank": row.rank, "low": row.rank_low, "high": row.rank_high, "k": top_k}
    text = sentence % (figures | {"share": f"{row.top_share:.1%}"})
    return f"{text} {_('It cannot be told apart from the next.')}" if row.close_to_next else text


def agenda(document: Document) -> list[Sheet]:
    if not (topics := words.agenda(document)):
        return []
    # It loads SciPy, which most exports do without.
    from analysis.engine.trust.agenda import AGENDA_RULE, LINE_RULE

    named = Naming(document, 36)
    columns = [
        Column(_("Order"), 9, "rank"),
        Column(_("ID"), 9),
        *named.columns,
        Column(_("Factor"), 16),
        Column(_("Ratings"), 11, "centre"),
        Column(_("Above the line"), 11, "centre"),
        Column(_("Why"), 76),
    ]
    rows: list[list[Cell]] = [
        [at, t.mode.code, *named(t.mode), t.factor, t.spread, _("Yes") if t.matters else _("No"), t.reason]
        for at, t in enumerate(topics, start=1)
    ]
    notes = [_(AGENDA_RULE), _(LINE_RULE)]
    return [Sheet("Agenda", _("Worth discussing"), [Block(columns, rows)], notes=notes, frozen_columns=3)]


def agreement(document: Document) -> Sheet:
    ranking = document.ranking
    experts, named = ranking.assessment.expert_agreement, Naming(document, 12)
    blocks = [
        _between_methods(ranking, "spearman", _("Between methods: Spearman's ρ"), "correlation"),
        _between_methods(ranking, "kendall", _("Between methods: Kendall's τ-b"), "correlation"),
        _between_methods(
            ranking, "shared_top", _("Between methods: failure modes shared at the top"), "centre"
        ),
        Block(
            [Column(_("Factor"), kind="name"), Column("α", kind="correlation")],
            words.alphas(document),
            _("Between experts, by factor"),
            _(RULES["alpha"]),
        ),
        Block(
            [*named.columns, Column(_("ID")), Column(_("Classes"), kind="centre")],
            [
                [*named(ranking.mode(each.row)), ranking.mode(each.row).code, ", ".join(each.classes)]
                for each in experts.split_classes
            ],
            _("Split on Action Priority"),
            _(RULES["split_classes"]),
        ),
        _disputed_cells(document),
    ]
    return Sheet("Agreement", _("Do the methods agree? Do the experts?"), [b for b in blocks if b.size])


def _between_methods(ranking: RankingResults, measure: str, title: str, kind: Kind) -> Block:
    between = ranking.assessment.method_agreement
    methods = [ranking.methods[key] for key in between.keys]
    columns = [Column(_("Method"), 40, "name"), *(Column(_(m.short_name), 12.5, kind) for m in methods)]
    return Block(
        columns, [[_(m.name), *row] for m, row in zip(methods, getattr(between, measure), strict=True)], title
    )


def _disputed_cells(document: Document) -> Block:
    snapshot = document.ranking.snapshot
    cells = SharedCells(snapshot, wider_than=snapshot.tolerance)
    names = {factor.key: document.factor_name(factor.key) for factor in snapshot.factors}
    named = Naming(document, 12)
    effects = {each.id: replace(each, name=_("Effect: %s") % each.name) for each in snapshot.effects}
    rows: list[list[Cell]] = [
        [*named(effects.get(mode.id, mode)), mode.code, names[factor.key], *figures]
        for mode, factor, *figures in cells.load(cells.order)
    ]
    headers = (_("Factor"), _("Ratings"), _("Median"), _("Range"), _("Interquartile range"))
    columns = [
        *named.columns,
        Column(_("ID")),
        *(Column(header, 13.5, "centre") for header in headers),
        Column(_("Within one of the median"), 13.5, "share"),
    ]
    note = _("The cells whose ratings lie more than %(levels)g apart, widest first.")
    return Block(columns, rows, _("Between experts, by cell"), note % {"levels": snapshot.tolerance})

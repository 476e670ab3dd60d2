"""A sheet of working for each method: its tables from left to right, a row for each ranked mode."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _

from analysis.engine.methods.registry import METHODS
from analysis.engine.result import Table
from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.sheets import Block, Cell, Column, Sheet
from analysis.results.ranking_results import RankingResults
from analysis.results.stored_text import translated_head

_LEAST_STEP_WIDTH = 36


def working_sheets(document: Document) -> list[Sheet]:
    return [_sheet(document.ranking, key, tables) for key, tables in document.working.items()]


def _sheet(ranking: RankingResults, key: str, tables: list[Table]) -> Sheet:
    method = ranking.methods[key]
    columns = [Column(_("ID"), 9), Column(_("Failure mode"), 32, "name"), Column(_("Rank"), 8, "rank")]
    by_mode, others = [], []
    for number, table in enumerate(tables, start=1):
        title, note = f"{number}. {_(table.title)}", f"{table.formula}\n{_(table.explanation)}".strip()
        width = max(11, _LEAST_STEP_WIDTH / len(table.columns))
        if table.row_labels is None:
            by_mode.append(table.values)
            columns += [
                Column(translated_head(header), width, "score", title, note) for header in table.columns
            ]
        else:
            heads = [Column(""), *(Column(translated_head(header), 11, "score") for header in table.columns)]
            rows = [
                [_(name), *row] for name, row in zip(table.row_labels, table.values.tolist(), strict=True)
            ]
            others.append(Block(heads, rows, title, note))

    def mode_rows() -> Iterator[list[Cell]]:
        for row, values in enumerate(np.hstack(by_mode)):
            yield [ranking.mode(row).code, ranking.mode(row).name, method.ranks[row], *values.tolist()]

    facts = [
        (_("Riskier score"), _("Higher") if method.higher_is_riskier else _("Lower")),
        (_("Parameters"), words.parameters_of(ranking, key)),
        (_("Source"), METHODS[key].source if key in METHODS else ""),
    ]
    return Sheet(
        method.short_name,
        _(method.name),
        [*others, Block(columns, mode_rows(), expected_rows=len(ranking.rated))],
        [fact for fact in facts if fact[1]],
        [_(note) for note in method.notes],
        frozen_columns=3,
    )

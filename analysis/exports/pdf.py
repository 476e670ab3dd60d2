"""The PDF writer. Typst gets all text as JSON, so none of it is ever read as markup."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from importlib.resources import files
from typing import Any

import typst
from django.utils.translation import gettext as _

from analysis.exports import figures, pdf_tables, words
from analysis.exports.document import Document
from analysis.exports.fonts import font_warnings
from analysis.exports.lines import Line
from analysis.exports.numbers import without_noise
from analysis.exports.pdf_tables import MOST_ROWS
from analysis.exports.sheets import Block, Cell, Kind
from teams.common.bidi import isolated, without_stray_controls

_UNBROKEN = re.compile(r"[!-~]{24,}")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def write_pdf(
    document: Document, lines: list[Line], *, on_progress: Callable[[float], None]
) -> tuple[bytes, list[str]]:
    """The file, and what its reader should be warned of."""
    parts = {
        "top": pdf_tables.top_risks(document, lines),
        "findings": pdf_tables.findings(document),
        "ranks": pdf_tables.ranks_by_method(document, lines),
        "actions": pdf_tables.actions(document, lines),
        "basis": pdf_tables.basis(document),
        "reliability": pdf_tables.reliability(document),
        "worksheet": pdf_tables.worksheet(document, lines),
    }
    warnings: list[str] = []
    headline, support = words.answer(document.ranking)
    edition = document.edition or _("Working copy")
    footer = [isolated(document.name[:70]), edition, document.dated.isoformat()]
    data = {
        "title": _text(document.name),
        "kicker": _("FMEA report"),
        "footer": _text(" · ".join(footer)),
        "facts": [[_text(label), _text(text)] for label, text in words.title_facts(document)],
        "headline": re.sub("(?s)“(.*)”", lambda name: f"“{isolated(name[1])}”", _text(headline)),
        "support": support,
        "top_k": document.ranking.top_k,
        "counts": figures.counts(document, lines),
        "pareto": figures.pareto_chart(lines),
        "maps": figures.risk_maps(document, lines),
        "parts": {name: [_table(block, warnings) for block in blocks] for name, blocks in parts.items()},
    }
    on_progress(0.1)
    fonts = typst.Fonts()
    warnings += font_warnings(json.dumps(data, ensure_ascii=False), fonts)
    on_progress(0.2)
    data["notes"] = [*map(_text, document.notes), *warnings]
    template = files("analysis.exports").joinpath("report.typ").read_bytes()
    return typst.compile(template, font_paths=fonts, sys_inputs={"data": json.dumps(data)}), warnings


def _table(block: Block, warnings: list[str]) -> dict[str, Any]:
    rows, note = list(block.rows), block.note
    if len(rows) > MOST_ROWS:
        sentence = _(
            "“%(title)s” shows the first %(shown)s of %(count)s rows. The XLSX exports have them all."
        )
        warnings.append(
            sentence % {"title": block.title, "shown": f"{MOST_ROWS:,}", "count": f"{len(rows):,}"}
        )
        note = f"{note} {warnings[-1]}".strip()
    kinds = [column.kind for column in block.columns]
    return {
        "title": _text(block.title),
        "note": _text(note),
        "columns": [asdict(column) | {"header": _text(column.header)} for column in block.columns],
        "rows": [list(map(_cell, row, kinds)) for row in rows[:MOST_ROWS]],
    }


def _cell(value: Cell, kind: Kind) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str):
        # The column of IDs is narrow.
        return _text(re.sub(r"([\w.]{8})(?=[\w.]{2})", "\\1\u200b", value) if kind == "code" else value)
    if kind == "score" and value is not None:
        return f"{without_noise(value):.3f}"
    return f"{value:.0%}" if kind == "share" and value is not None else words.figure(value)


def _text(text: str) -> str:
    """A long part number or address gets places to break, or it would run over the next column."""
    text = without_stray_controls(_UNPRINTABLE.sub(" ", text))
    return _UNBROKEN.sub(lambda run: "\u200b".join(re.findall(".{1,8}", run[0])), text)

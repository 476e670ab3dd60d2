"""The ranking as plain text, for a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterator

from analysis.engine.trust.assess import BASIS_SENTENCES
from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.lines import Line, lines_of
from analysis.results import statements
from analysis.results.snapshot import ModeEntry
from teams.common.bidi import without_stray_controls
from teams.worksheets.records import ModeRow

_PROSE_WIDTH = 110
_MOST_STATEMENTS = 10


def write_text(document: Document) -> str:
    ranking, lines = document.ranking, lines_of(document)
    parts = [_wrapped(" ".join(words.answer(ranking)))]
    if ranking.rated:
        parts.append("\n".join(_table(document, [line for line in lines if line.ranked])))
        ranked_by = f"Ranked by: {statements.deciding_name(ranking)}."
        parts.append(_wrapped(f"{ranked_by} {BASIS_SENTENCES[ranking.assessment.basis]}"))
    for group in words.groups(ranking):
        parts.append(_section(group.title, [f"{m.code} {_named(m)}: {text}" for m, text in group.statements]))
    if ranking.rated and (alphas := words.alphas(document)):
        figures = ", ".join(f"{name} {alpha:.2f}" for name, alpha in alphas)
        parts.append(_section("Agreement between experts (Krippendorff's α)", [figures]))
    if topics := [topic for topic in words.agenda(document) if topic.matters]:
        entries = [
            f"{t.mode.code} {_named(t.mode)}: {t.factor}, rated {t.spread}. {t.reason}" for t in topics
        ]
        parts.append(_section("Worth discussing", entries))
    if unrated := [f"{line.mode.code} {_named(line.mode)}" for line in lines if not line.ranked]:
        parts.append(_section("Not rated on every factor", unrated))
    return "\n\n".join(parts) + "\n"


def _table(document: Document, lines: list[Line]) -> Iterator[str]:
    """The name comes last, so that text of any length or direction leaves the figures in line."""
    ranking = document.ranking
    rows = [["Rank", "ID", *(factor.key for factor in ranking.snapshot.factors)]]
    rows[0] += [method.short_name for method in ranking.methods.values()]
    rows[0] += ["Range", f"Top {ranking.top_k}"] if ranking.stability else []
    for line in lines:
        row = line.ranked
        assert row
        cells = [str(row.rank), _code(line.mode.code), *map(words.plain, line.levels.values())]
        for placing in row.placings:
            score = f" ({words.plain(placing.score)})" if placing.method.key == "rpn" else ""
            cells.append(placing.label or f"{placing.rank}{score}")
        cells += [f"{row.rank_low}-{row.rank_high}", f"{row.top_share:.0%}"] if ranking.stability else []
        rows.append(cells)
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for cells, name in zip(rows, ["Failure mode", *(_named(line.mode) for line in lines)], strict=True):
        padded = (" " * (width - _width(cell)) + cell for cell, width in zip(cells, widths, strict=True))
        yield "  ".join([*padded, _one_line(name)])


def _named(mode: ModeEntry | ModeRow) -> str:
    return f"{mode.name} ({context})" if (context := words.context_of(mode)) else mode.name


def _section(title: str, entries: list[str]) -> str:
    shown = [_wrapped(entry, "  ") for entry in entries[:_MOST_STATEMENTS]]
    if more := len(entries) - len(shown):
        shown.append(f"  and {more:,} more, which the other formats list")
    return "\n".join([title, *shown])


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(_one_line(text), _PROSE_WIDTH, initial_indent=indent, subsequent_indent=indent * 2)


def _one_line(text: str) -> str:
    return without_stray_controls(" ".join(text.split()))


def _code(text: str) -> str:
    """Without the mark, the levels after a right-to-left ID would line up from the right: D, O, S."""
    runs_leftwards = any(unicodedata.bidirectional(character) in ("R", "AL", "AN") for character in text)
    return _one_line(text) + "\u200e" * runs_leftwards


def _width(text: str) -> int:
    drawn = (character for character in text if unicodedata.category(character) not in ("Cf", "Mn"))
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in drawn)

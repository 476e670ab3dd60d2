"""Loads the pipe tables of a Markdown file."""

import io
import re
from itertools import chain, pairwise

from teams.common.limits import MAX_COLUMNS, MAX_ROWS, MAX_TEXT
from teams.worksheets.formats.cells import Grid, too_many_rows
from teams.worksheets.formats.documents import Document
from teams.worksheets.formats.html_tables import plain_text
from teams.worksheets.formats.safe_xml import MAX_ELEMENTS
from teams.worksheets.notices import Notice, listed, over_limit
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

_DASHES = r"[ \t]*+:?-++:?[ \t]*+"
_RULE = re.compile(rf"(?<![^\r\n])(?=[^\r\n|]*+\|)[ \t>]*+\|?{_DASHES}(?:\|{_DASHES})*+\|?[ \t]*+(?![^\r\n])")
_MARK = re.compile(r"[*_~<&`\[\\]")
_BAR = re.compile(r"(?<!\\)\|")
_HEADING = re.compile(r"#{1,6}\s")
_BREAK = re.compile(r"<br ?/?>|</?(?:li|p)>", re.IGNORECASE)
_TAG = re.compile(
    r"</?(?:b|i|u|em|strong|sub|sup|span|font|ul|ol|code|mark)(?: [^<>]{0,200})?>", re.IGNORECASE
)
_EMPHASIS = re.compile(
    r"(?<![\w\\*])(\*{1,3}|_{1,3})(?![\s*_])((?:[^*_]++|(?<=[^\W_])_(?=[^\W_]))++)(?<![\s\\])\1(?![\w*])"
)
_STRUCK = re.compile(r"~~([^~]++)~~|<(?:s|del)>([^<]*+)</(?:s|del)>")
_CODE = re.compile(r"(?<!\\)`([^`]++)`")
_LINK = re.compile(r"\[([^\[\]]++)\]\(#[^()\s]*+\)")  # within the file, so the address says nothing
_ESCAPED = re.compile(r"\\([!-/:-@\[-`{-~])")


def first_table(text: str) -> int | None:
    """Where the rule under the first table's header is."""
    for rule in _RULE.finditer(text) if "|" in text and "-" in text else ():
        above = text[max(0, rule.start() - 20_000) : rule.start()].splitlines()
        return rule.start() if above and "|" in above[-1] else None
    return None


def load_markdown(text: str) -> list[Grid]:
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise too_many_rows()
    if text.count("|") > MAX_ELEMENTS:
        raise over_limit(gettext_noop("The file has more than the limit of %(limit)s cells."), MAX_ELEMENTS)
    document = Document()
    width, is_adjacent, stray = 0, False, []
    lines = (line.strip().lstrip("> ") for line in io.StringIO(text, newline=None))
    for number, (line, following) in enumerate(pairwise(chain(lines, [""])), 1):
        if "|" not in line or _HEADING.match(line):
            is_adjacent = False
            if _HEADING.match(line):
                document.end_table()
                document.heading, width = _inline(line[:400].strip("# ")), 0
        elif not _RULE.fullmatch(line):
            cells = _cells(line)
            # Within a table, a row of dashes only draws a line.
            if not is_adjacent and _RULE.fullmatch(following):
                document.end_table()
                document.start_table()
                width = len(cells)
            elif not is_adjacent and not (line[0] == "|" and len(cells) == width):
                stray += [str(number)] * (line[0] == "|")
                continue
            is_adjacent = True
            _add_row(document, cells, width)
    grids = document.finish()
    for grid in grids if stray else ():
        message = _("These lines belong to no table, and were not read: %(lines)s.", lines=listed(stray))
        grid.notices.append(Notice("", "", message, "row"))
    return grids


def _cells(line: str) -> list[str]:
    line = line.removeprefix("|")
    return _BAR.split(line if line.endswith("\\|") else line.removesuffix("|"), 100 * MAX_COLUMNS)


def _add_row(document: Document, cells: list[str], width: int) -> None:
    document.start_row()
    if len(cells) != width and sum(bool(cell.strip()) for cell in cells) > 1:
        message = _(
            "This row has %(count)s cells and the header has %(width)s, so its ratings may have moved. Write "
            "a bar inside a text as \\|, and leave no cell out.",
            count=len(cells),
            width=width,
        )
        document.warn(message)
    for cell in cells:
        document.start_cell()
        if len(cell) > 4 * MAX_TEXT or not _MARK.search(cell):
            document.write(cell)
            continue
        for at, run in enumerate(_STRUCK.split(_CODE.sub(_literal, cell))):
            if run:
                document.write(_inline(run), struck=at % 3 > 0)


def _literal(code: re.Match[str]) -> str:
    return re.sub(r"[*_~<&\\\[]", lambda mark: f"&#{ord(mark[0])};", code[1].replace("\\|", "|"))


def _inline(text: str) -> str:
    text = _LINK.sub(r"\1", _TAG.sub("", _BREAK.sub("\n", text)))
    text = _EMPHASIS.sub(r"\2", _EMPHASIS.sub(r"\2", text))
    return plain_text(_ESCAPED.sub(r"\1", text))

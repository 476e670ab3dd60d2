"""Loads the tables of a web page, which many programs also save under the name .xls.

`html.parser` takes quadratic time over broken markup on some supported Pythons. Each token here takes up
all the text that it has scanned.
"""

import re
from html import unescape

from teams.common.limits import MAX_ROWS
from teams.worksheets.formats.cells import Grid, not_a_worksheet
from teams.worksheets.formats.documents import Document
from teams.worksheets.formats.safe_xml import MAX_NESTING
from teams.worksheets.text import gettext as _

_TOKEN = re.compile(
    r"""<!--.*?(?:-->|\Z)
    | <(?P<raw>script|style|title|template)\b(?P<code>.*?)(?:</(?P=raw)\s*>|\Z)
    | <[!?][^>]*+>?
    | <(?P<closes>/?)(?P<tag>[a-z][^\s/>]*+)(?P<attributes>(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+)>?
    | (?P<text>.[^<]*+)""",
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([^\s=]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_SPACE = re.compile(r"\s+")
_HEADINGS = frozenset(("h1", "h2", "h3", "h4", "h5", "h6"))
_BREAKS = _HEADINGS | {"br", "p", "div", "li", "dt", "dd", "hr", "ul", "ol"}
_ROW_GROUPS = ("thead", "tbody", "tfoot")
_STRIKES = ("s", "del", "strike")
_EMPTY = ("br", "hr", "img", "input", "col", "meta", "link", "wbr")


def plain_text(markup: str) -> str:
    """With character references resolved. `int` refuses one of thousands of digits."""
    return unescape(re.sub(r"&(?=#\d{20})", "&amp;", markup)) if "&" in markup else markup


def load_html(text: str) -> list[Grid]:
    page = _Page()
    for token in _TOKEN.finditer(text):
        if words := token["text"]:
            page.write(plain_text(_SPACE.sub(" ", words)))
        elif token["closes"]:
            page.end(token["tag"].lower())
        elif tag := token["tag"]:
            found = _ATTRIBUTE.findall(token["attributes"])
            page.start(tag.lower(), {name.lower(): "".join(value) for name, *value in found})
        elif (token["raw"] or "").lower() == "style":
            page.read_styles(token["code"])
    if grids := page.document.finish():
        return grids
    raise not_a_worksheet(_("The file is a web page with no table in it."))


def _span(value: str, *, zero: int) -> int:
    digits = re.match(r"\s*(\d{1,7})", value)
    return (int(digits[1]) or zero) if digits else 1


class _Page:
    def __init__(self) -> None:
        self.document = Document()
        self.struck_classes: set[str] = set()
        self.in_cell = self.in_heading = self.is_row_struck = False
        self.striking: list[str] = []  # the open tags, from the one that strikes out

    def read_styles(self, code: str) -> None:
        for rule in code.split("}"):
            selectors, _brace, declarations = rule.rpartition("{")
            if "line-through" in declarations:
                self.struck_classes.update(re.findall(r"\.([\w-]++)\s*+(?:td\s*+)?(?:,|\Z)", selectors))

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        document, style = self.document, attributes.get("style", "").lower().replace(" ", "")
        strikes = (
            tag in _STRIKES
            or "line-through" in style
            or not self.struck_classes.isdisjoint(attributes.get("class", "").split())
        )
        if tag == "table":
            document.start_table()
            self.in_cell = self.in_heading = False
        elif tag == "tr":
            document.start_row()
            self.in_cell, self.is_row_struck = False, strikes
            if "hidden" in attributes or "display:none" in style:
                document.hide_row()
        elif tag in ("td", "th"):
            rows, columns = attributes.get("rowspan", ""), attributes.get("colspan", "")
            document.start_cell(_span(rows, zero=MAX_ROWS), _span(columns, zero=1))
            self.in_cell, self.striking = True, [tag] if strikes else []
        elif tag in _ROW_GROUPS:
            document.end_row_group()
        else:
            if tag in _BREAKS:
                self.write("\n")
            if tag in _HEADINGS and not self.in_cell:
                self.in_heading, document.heading = True, ""
            if (strikes or self.striking) and tag not in _EMPTY and len(self.striking) < MAX_NESTING:
                self.striking.append(tag)
            if tag == "input" and attributes.get("type", "text").lower() in ("text", "number", "date"):
                self.write(plain_text(attributes.get("value", "")))

    def end(self, tag: str) -> None:
        if tag == "table":
            self.document.end_table()
            self.in_cell, self.is_row_struck, self.striking = bool(self.document.cell), False, []
        elif tag == "tr":
            self.document.end_row()
            self.in_cell = self.is_row_struck = False
        elif tag in ("td", "th"):
            self.in_cell = False
        elif tag in _ROW_GROUPS:
            self.document.end_row_group()
        elif tag in _BREAKS:
            self.write("\n")
            self.in_heading &= tag not in _HEADINGS
        while tag in self.striking and self.striking.pop() != tag:
            pass

    def write(self, text: str) -> None:
        if self.in_cell:
            self.document.write(text, self.is_row_struck or bool(self.striking))
        elif self.in_heading and len(self.document.heading) < 1000:
            self.document.heading += text

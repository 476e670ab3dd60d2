"""Measures the sheets of an XLSX file before calamine, which allocates their whole area, is given them.

It also finds two kinds of cell that calamine reports as empty: errors, and formulas with no saved result.
And it notes what calamine leaves out: hidden rows, struck-out cells and the number formats of IDs.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile, ZipInfo

from teams.common.limits import MAX_CELLS, MAX_ROWS
from teams.worksheets.formats.cells import damaged, too_many_cells
from teams.worksheets.formats.id_formats import id_pattern
from teams.worksheets.text import gettext as _

_CHUNK = 1 << 20
_MAX_INDEX_BYTES = 8 << 20
_MAX_NOTED = 100_000
_CELL = rb"<(?:\w{1,9}:)?c\s"
_PLACE = rb"""[^<>]{0,200}?\br=["']([A-Z]{1,3})(\d{1,10})["'][^<>]{0,200}+(?<!/)>"""
_FILLED = re.compile(_CELL + _PLACE + rb"(?!\s*</)")
_ERROR = re.compile(_CELL + rb'(?=[^<>]{0,200}t="e")' + _PLACE + rb"(?:<f[^<]*+(?:</f>)?)?<v>(#[^<]{1,20})<")
_NO_RESULT = re.compile(
    _CELL + rb'(?![^<>]{0,200}t="str")' + _PLACE + rb"<f[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>"
)
_HIDDEN = re.compile(
    rb"""<(?:\w{1,9}:)?row\s(?=[^<>]{0,400}?\bhidden=["'][1t])[^<>]{0,400}?\br=["'](\d{1,10})[^<>]{0,400}+(?<!/)>"""
)
_STYLED = re.compile(_CELL + rb"""(?=[^<>]{0,200}?\bs=["'](\d{1,6}))""" + _PLACE + rb"(?!\s*</)")


@dataclass
class _Styles:
    """By a cell style's number."""

    struck: set[int] = field(default_factory=set)
    id_formats: dict[int, str] = field(default_factory=dict)


@dataclass
class SheetSurvey:
    height: int = 0
    width: int = 0
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # row -> column -> "#REF!"
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    struck: dict[int, set[int]] = field(default_factory=dict)
    id_formats: dict[int, dict[int, str]] = field(default_factory=dict)


def survey_xlsx(archive: ZipFile) -> dict[str, SheetSurvey]:
    parts = {part.filename.lower().replace("\\", "/"): part for part in archive.infolist()}
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/").lower()
        for link in _parse(archive, parts["xl/_rels/workbook.xml.rels"])
    }
    surveys: dict[str, SheetSurvey] = {}
    seen = set()
    styles = _styles(archive, parts.get("xl/styles.xml"))
    for sheet in _parse(archive, parts["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet"):
        path = paths.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
        if path in seen:
            raise damaged(_("two sheets share one part"))
        if path in parts:
            seen.add(path)
            surveys[sheet.get("name", "")] = _survey(archive, parts[path], styles)
    return surveys


def _parse(archive: ZipFile, part: ZipInfo) -> ElementTree.Element:
    if part.file_size > _MAX_INDEX_BYTES:
        raise damaged(_("its list of sheets is over the limit of %(limit)s MB", limit=_MAX_INDEX_BYTES >> 20))
    with archive.open(part) as stream:
        xml = stream.read(_MAX_INDEX_BYTES)
    if b"<!ENTITY" in xml.replace(b"\0", b""):
        raise damaged(_("it declares XML entities"))
    return ElementTree.fromstring(xml)


def _styles(archive: ZipFile, part: ZipInfo | None) -> _Styles:
    styles = _Styles()
    if not part or part.file_size > _MAX_INDEX_BYTES:
        return styles
    try:
        root = _parse(archive, part)
    except ElementTree.ParseError:  # calamine is more lenient, and says so if the cells are lost too
        return styles
    struck_fonts = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
    }
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        if style.get("fontId") in struck_fonts:
            styles.struck.add(number)
        if id_pattern(code := codes.get(style.get("numFmtId"), "")):
            styles.id_formats[number] = code
    return styles


def _survey(archive: ZipFile, part: ZipInfo, styles: _Styles) -> SheetSurvey:
    survey = SheetSurvey()
    filled = 0
    for xml in _whole_rows(archive, part):
        filled += xml.count(b"<v>") + xml.count(b"<is>")
        if filled > MAX_CELLS:
            raise too_many_cells()
        if places := _FILLED.findall(xml):
            letters, numbers = zip(*places, strict=True)
            survey.height = max(survey.height, *map(int, set(numbers)))
            survey.width = max(survey.width, max(map(_column_index, set(letters))) + 1)
        if b't="e"' in xml and len(survey.errors) < _MAX_NOTED:
            for letter, number, error in _ERROR.findall(xml):
                row = survey.errors.setdefault(int(number) - 1, {})
                row[_column_index(letter)] = error.decode("ascii", "replace")
        if b"<f" in xml and len(survey.uncalculated) < _MAX_NOTED:
            survey.uncalculated += [(int(n) - 1, _column_index(c)) for c, n in _NO_RESULT.findall(xml)]
        if b"hidden=" in xml and len(survey.hidden_rows) < _MAX_NOTED:
            survey.hidden_rows += [int(number) - 1 for number in _HIDDEN.findall(xml)]
        if styles.struck or styles.id_formats:
            _note_styles(survey, xml, styles)
    return survey


def _note_styles(survey: SheetSurvey, xml: bytes, styles: _Styles) -> None:
    for style, letter, number in _STYLED.findall(xml):
        if int(style) in styles.struck:
            survey.struck.setdefault(int(number) - 1, set()).add(_column_index(letter))
        if code := styles.id_formats.get(int(style)):
            survey.id_formats.setdefault(int(number) - 1, {})[_column_index(letter)] = code
    if len(survey.struck) > MAX_ROWS or len(survey.id_formats) > MAX_ROWS:
        raise too_many_cells()


def _whole_rows(archive: ZipFile, part: ZipInfo) -> Iterator[bytes]:
    """The part in pieces that end where a row does, unless a row is longer than a piece."""
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            xml = rest + chunk
            end = chunk.rfind(b"row>")
            end = len(rest) + end if end >= 0 else len(xml)
            yield xml[:end]
            rest = xml[end:]
    yield rest


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1

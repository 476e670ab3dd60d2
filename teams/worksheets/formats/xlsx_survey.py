"""Measures the sheets of an XLSX file before calamine, which allocates their whole area, is given them.

It also finds two kinds of cell that calamine reports as empty: errors, and formulas with no saved result.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile, ZipInfo

from teams.common.limits import MAX_CELLS
from teams.worksheets.formats.cells import damaged, too_many_cells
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


@dataclass
class SheetSurvey:
    height: int = 0
    width: int = 0
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # row -> column -> "#REF!"
    uncalculated: list[tuple[int, int]] = field(default_factory=list)


def survey_xlsx(archive: ZipFile) -> dict[str, SheetSurvey]:
    parts = {part.filename.lower().replace("\\", "/"): part for part in archive.infolist()}
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/").lower()
        for link in _parse(archive, parts["xl/_rels/workbook.xml.rels"])
    }
    surveys: dict[str, SheetSurvey] = {}
    seen = set()
    for sheet in _parse(archive, parts["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet"):
        path = paths.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
        if path in seen:
            raise damaged(_("two sheets share one part"))
        if path in parts:
            seen.add(path)
            surveys[sheet.get("name", "")] = _survey(archive, parts[path])
    return surveys


def _parse(archive: ZipFile, part: ZipInfo) -> ElementTree.Element:
    if part.file_size > _MAX_INDEX_BYTES:
        raise damaged(_("its list of sheets is over the limit of %(limit)s MB", limit=_MAX_INDEX_BYTES >> 20))
    with archive.open(part) as stream:
        xml = stream.read(_MAX_INDEX_BYTES)
    if b"<!ENTITY" in xml.replace(b"\0", b""):
        raise damaged(_("it declares XML entities"))
    return ElementTree.fromstring(xml)


def _survey(archive: ZipFile, part: ZipInfo) -> SheetSurvey:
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
    return survey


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

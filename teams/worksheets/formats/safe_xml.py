"""Parses XML with no entity expanded, no DTD loaded, and its size bounded. Names lose their prefixes."""

from collections.abc import Iterable
from typing import Protocol
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from teams.worksheets.formats.cells import damaged
from teams.worksheets.notices import WorksheetError, over_limit
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

MAX_ELEMENTS = 5_000_000
MAX_NESTING = 200
_MAX_KEPT_ELEMENTS = 1_000_000  # of a tree, which stays in memory
_MAX_TAG_BYTES = 4 << 20  # expat reads an unfinished tag again with each further piece
_PIECE = 1 << 20


class Target(Protocol):
    def start(self, tag: str, attributes: dict[str, str], /) -> object: ...
    def end(self, tag: str, /) -> object: ...
    def data(self, text: str, /) -> object: ...


def too_many_elements(limit: int) -> WorksheetError:
    return over_limit(gettext_noop("The file has more than the limit of %(limit)s XML elements."), limit)


def too_deep() -> WorksheetError:
    return over_limit(
        gettext_noop("The file is nested deeper than the limit of %(limit)s levels."), MAX_NESTING
    )


def parse_tree(text: str) -> Element:
    builder, content = TreeBuilder(), text.encode(errors="replace")
    pieces = (content[at : at + _PIECE] for at in range(0, len(content), _PIECE))
    parse(pieces, builder, encoding="utf-8", most=_MAX_KEPT_ELEMENTS)
    return builder.close()


def parse(
    pieces: Iterable[bytes], target: Target, *, encoding: str | None = None, most: int = MAX_ELEMENTS
) -> None:
    count = depth = size = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        if count > most:
            raise too_many_elements(most)
        if depth > MAX_NESTING:
            raise too_deep()
        if attributes:
            attributes = {
                name.rpartition(":")[2]: value for name, value in attributes.items() if name[:5] != "xmlns"
            }
        target.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        target.end(tag.rpartition(":")[2])

    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = target.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    # One that only the unread DTD declares stays as it is written.
    parser.SkippedEntityHandler = lambda name, _is_parameter: target.data(f"&{name};")
    try:
        for piece in pieces:
            parser.Parse(piece, False)
            size += len(piece)
            if size - parser.CurrentByteIndex > _MAX_TAG_BYTES:
                raise damaged(_("an XML tag is over the limit of %(limit)s MB", limit=_MAX_TAG_BYTES >> 20))
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        message = _("The file's XML is damaged (%(detail)s). Export it again.", detail=error)
        raise WorksheetError(message) from None


def _refuse_declaration(*_declaration: object) -> None:
    raise WorksheetError(
        _("The file declares XML entities or attributes of its own, which are never read. Export it without.")
    )

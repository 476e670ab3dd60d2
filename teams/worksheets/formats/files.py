"""Tells a file's format by its content, and loads its cells."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from teams.common.limits import MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from teams.worksheets.formats.cells import Book, damaged, not_a_worksheet, password_protected
from teams.worksheets.formats.excel import load_excel
from teams.worksheets.formats.marked_rows import settle_marked_rows
from teams.worksheets.formats.ods import load_ods
from teams.worksheets.formats.texts import load_text
from teams.worksheets.formats.word import load_word
from teams.worksheets.formats.xlsx_survey import survey_xlsx
from teams.worksheets.notices import WorksheetError, over_limit
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

_MAX_PARTS = 10_000
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_OTHER_FORMATS = {
    gettext_noop("The file is a PDF document, not a worksheet."): rb"%PDF-",
    gettext_noop("The file is an image, not a worksheet."): rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    gettext_noop("The file is a compressed archive, not a worksheet."): rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a",
    gettext_noop("The file is a word processor's document, not a worksheet."): rb"\{\\rtf",
    gettext_noop("The file is a web archive or an email, not a worksheet."): rb"(?i)\s*MIME-Version:",
}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, LookupError)


def load_book(content: bytes, encoding: str | None = None) -> Book:
    """The sheets of an FMEA: struck-out rows are taken out, and those and hidden ones are named."""
    book = load_cells(content, encoding)
    for grid in book.grids:
        settle_marked_rows(grid)
    return book


def load_cells(content: bytes, encoding: str | None = None) -> Book:
    if len(content) > MAX_UPLOAD_BYTES:
        raise over_limit(
            gettext_noop("The file is larger than the limit of %(limit)s MB."), MAX_UPLOAD_BYTES >> 20
        )
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        try:
            return _load_archive(content)
        except WorksheetError:
            raise
        except (*_ZIP_FAULTS, ValueError, OSError, ParseError, ExpatError) as error:
            raise damaged(error) from error
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        if _ENCRYPTED in content:
            raise password_protected()
        return load_excel(content, "xls", len(content))
    for message, signature in _OTHER_FORMATS.items():
        if re.match(signature, content[:1024]):
            raise not_a_worksheet(_(message))
    return load_text(content, encoding)


def _load_archive(content: bytes) -> Book:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > MAX_UNPACKED_BYTES:
            raise WorksheetError(
                _(
                    "The file unpacks to %(size)s MB. The limit is %(limit)s MB.",
                    size=f"{unpacked >> 20:,}",
                    limit=MAX_UNPACKED_BYTES >> 20,
                ),
                kind="limit",
            )
        if len(parts) > _MAX_PARTS:
            raise over_limit(gettext_noop("The file has more than the limit of %(limit)s parts."), _MAX_PARTS)
        # zipfile bounds its output for these two methods only, and spreadsheets use no other.
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise damaged(_("unknown compression"))
        names = {part.filename.lower().replace("\\", "/") for part in parts}
        if "content.xml" in names:
            return load_ods(archive)
        if "xl/workbook.bin" in names:
            return load_excel(content, "xlsb", unpacked)
        if "xl/workbook.xml" in names:
            return load_excel(content, "xlsx", unpacked, survey_xlsx(archive))
        for part in parts:
            if re.fullmatch(r"word[/\\]document\d?\.xml", part.filename.lower()):
                return load_word(archive, part)
    raise not_a_worksheet(
        _("The file is a ZIP archive or a document with no spreadsheet in it, not a worksheet.")
    )

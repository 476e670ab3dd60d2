"""Tells a file's format by its content, and loads its cells."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from teams.common.limits import MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from teams.worksheets.formats.cells import Book, damaged
from teams.worksheets.formats.delimited import load_delimited
from teams.worksheets.formats.excel import load_excel
from teams.worksheets.formats.ods import load_ods
from teams.worksheets.formats.xlsx_survey import survey_xlsx
from teams.worksheets.notices import WorksheetError

_MAX_PARTS = 10_000
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_OTHER_FORMATS = {
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a compressed archive": rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a",
    "a word processor's document": rb"\{\\rtf",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*(<\?xml|<!doctype|<html|<table|<meta|MIME-Version:)",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, LookupError)


def load_book(content: bytes, encoding: str | None = None) -> Book:
    if len(content) > MAX_UPLOAD_BYTES:
        raise WorksheetError(
            f"The file is larger than the limit of {MAX_UPLOAD_BYTES >> 20} MB.", kind="limit"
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
            raise WorksheetError("The file is protected by a password. Save a copy without one.")
        return load_excel(content, "xls", len(content))
    for name, signature in _OTHER_FORMATS.items():
        if re.match(signature, content[:1024]):
            raise _not_a_worksheet(name)
    return load_delimited(content, encoding)


def _load_archive(content: bytes) -> Book:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > MAX_UNPACKED_BYTES:
            raise WorksheetError(
                f"The file unpacks to {unpacked >> 20:,} MB. The limit is {MAX_UNPACKED_BYTES >> 20} MB.",
                kind="limit",
            )
        if len(parts) > _MAX_PARTS:
            raise WorksheetError(f"The file has more than the limit of {_MAX_PARTS:,} parts.", kind="limit")
        # zipfile bounds its output for these two methods only, and spreadsheets use no other.
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise damaged("unknown compression")
        names = {part.filename.lower().replace("\\", "/") for part in parts}
        if "content.xml" in names:
            return load_ods(archive)
        if "xl/workbook.bin" in names:
            return load_excel(content, "xlsb", unpacked)
        if "xl/workbook.xml" in names:
            return load_excel(content, "xlsx", unpacked, survey_xlsx(archive))
    raise _not_a_worksheet("a ZIP archive or a document with no spreadsheet in it")


def _not_a_worksheet(what: str) -> WorksheetError:
    return WorksheetError(
        f"The file is {what}, not a worksheet. Save the table from a spreadsheet program as XLSX, XLS, ODS "
        "or CSV."
    )

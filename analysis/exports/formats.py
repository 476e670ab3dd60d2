"""Every kind of file that a document can become. Pages, the API and the command line all read this."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from analysis.engine.text import gettext_noop
from analysis.exports import extra_sheets, layouts, trust
from analysis.exports.delimited import write_csv
from analysis.exports.document import Document
from analysis.exports.lines import Line, lines_of
from analysis.exports.sheets import Sheet
from analysis.exports.working import working_sheets

_MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "pdf": "application/pdf",
}


@dataclass(frozen=True)
class Format:
    key: str
    name: str
    extension: str
    label: str  # in the file's name
    layout: Callable[[Document, list[Line]], Sheet] = layouts.ranked
    separator: str = ","
    needs_working: bool = False
    # The export page's card that offers it, and its button there if that says more than `name`.
    audience: Literal["team", "customer", "manager", ""] = "customer"
    button: str = ""

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES[self.extension]

    @property
    def needs_ratings(self) -> bool:
        return self.extension == "xlsx"


FORMATS = {
    each.key: each
    for each in (
        Format(
            "pdf",
            gettext_noop("Report"),
            "pdf",
            "report",
            audience="manager",
            button=gettext_noop("PDF report"),
        ),
        Format(
            "xlsx",
            gettext_noop("Ranked worksheet"),
            "xlsx",
            "ranking",
            audience="team",
            button=gettext_noop("Excel workbook"),
        ),
        Format(
            "csv",
            gettext_noop("Ranked worksheet"),
            "csv",
            "ranking",
            audience="team",
            button=gettext_noop("CSV"),
        ),
        Format(
            "csv-semicolon",
            gettext_noop("Ranked worksheet"),
            "csv",
            "ranking",
            separator=";",
            audience="team",
            button=gettext_noop("CSV with semicolons"),
        ),
        Format("aiag4", gettext_noop("AIAG 4th edition"), "xlsx", "aiag4", layouts.aiag4),
        Format("aiag-vda", gettext_noop("AIAG & VDA 2019"), "xlsx", "aiag-vda", layouts.aiag_vda),
        Format("working", gettext_noop("The working"), "xlsx", "working", needs_working=True, audience=""),
    )
}


def by_audience() -> dict[str, list[Format]]:
    audiences = ("team", "customer", "manager")
    return {
        audience: [form for form in FORMATS.values() if form.audience == audience] for audience in audiences
    }


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    warnings: list[str]


def write(document: Document, key: str, *, on_progress: Callable[[float], None] = lambda share: None) -> File:
    """`on_progress` is given the share done, from 0 to 1."""
    form, lines = FORMATS[key], lines_of(document)
    warnings: list[str] = []
    # The two large libraries load only for their own format, which keeps the command quick to start.
    if form.extension == "pdf":
        from analysis.exports.pdf import write_pdf

        content, warnings = write_pdf(document, lines, on_progress=on_progress)
    elif form.extension == "csv":
        content = write_csv(form.layout(document, lines).blocks[0], separator=form.separator)
    else:
        from analysis.exports.xlsx import write_xlsx

        footer = " · ".join(filter(None, [document.name[:60], document.number[:20], document.edition]))
        content = write_xlsx(
            _workbook(document, lines, form), title=document.name, footer=footer, on_progress=on_progress
        )
    return File(file_name(document, form), content, warnings)


def file_name(document: Document, form: Format) -> str:
    """Letters, digits and hyphens of any script, which are safe in a header and on any disk."""
    text = unicodedata.normalize("NFKC", f"{document.name[:50]} {document.edition} {form.label}")
    return "-".join(re.findall(r"[^\W_]+", text.lower())) + f".{form.extension}"


def _workbook(document: Document, lines: list[Line], form: Format) -> list[Sheet]:
    is_ranked = bool(document.ranking.rated)
    basis = [
        *extra_sheets.ratings(document, lines),
        extra_sheets.scales(document),
        extra_sheets.methods(document),
    ]
    if form.needs_working:
        return [form.layout(document, lines), *working_sheets(document), *basis]
    return [
        form.layout(document, lines),
        *([trust.findings(document, lines)] if is_ranked else []),
        extra_sheets.actions(document, lines),
        *basis,
        *([trust.agreement(document)] if is_ranked else []),
        *trust.agenda(document),
        *extra_sheets.reliability(document),
    ]

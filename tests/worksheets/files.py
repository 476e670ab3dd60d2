"""Builds worksheets in memory, and reads them."""

import io
import zipfile
from pathlib import Path

import xlsxwriter

from teams.worksheets import ReadOptions, read_worksheet

SAMPLES = Path(__file__).parent.parent / "data" / "worksheets"
HEADER = ["Failure mode", "Severity", "Occurrence", "Detection"]
HEAD = ",".join(HEADER) + "\n"


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_worksheet(content, options=ReadOptions(**options))


def levels(sheet):
    """Each mode's agreed levels in factor order, with None for a gap."""
    assert not sheet.errors
    return [[mode.agreed.get(factor.key) for factor in sheet.factors] for mode in sheet.modes]


def names(sheet):
    return [mode.name for mode in sheet.modes]


def meanings(sheet):
    return [column.meaning for column in sheet.columns]


def cells(sheet, kind):
    return [notice.cell for notice in sheet.warnings if notice.kind == kind]


def said(notices):
    return "\n".join(map(str, notices))


def xlsx(rows=None, *, merges=(), sheets=None, hidden=(), edit=None):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        for name, sheet_rows in (sheets or {"FMEA": rows}).items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for index, row in enumerate(sheet_rows):
                sheet.write_row(index, 0, row)
            if name in hidden:
                sheet.hide()
            else:
                sheet.activate()
        if edit:
            edit(sheet)
    return output.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return output.getvalue()


def with_sheet_xml(content, old, new):
    parts = parts_of(content)
    assert old in parts["xl/worksheets/sheet1.xml"]
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(old, new)
    return zipped(parts)


def ods_cell(text="", attributes=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods_row(texts, repeat=1):
    xml = "".join(text if str(text).startswith("<table:") else ods_cell(text) for text in texts)
    return f'<table:table-row table:number-rows-repeated="{repeat}">{xml}</table:table-row>'


def ods(*rows):
    table = f'<table:table table:name="FMEA">{"".join(rows)}</table:table>'
    return zipped({"content.xml": f"<office:document-content>{table}</office:document-content>"})

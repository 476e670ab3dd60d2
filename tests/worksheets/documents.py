"""Writes rows in the formats that are not spreadsheets, and as XLS."""

import io
import json
from html import escape

import xlwt

from .files import SAMPLES, zipped

MORE = SAMPLES.parent / "more-worksheets"
EXPECTED = json.loads((MORE / "expected-formats.json").read_text(encoding="utf-8"))


def markdown(rows):
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines).encode()


def html(rows):
    lines = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return ("<table>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>").encode()


def word_cell(text="", properties="", runs=""):
    return f"<w:tc><w:tcPr>{properties}</w:tcPr><w:p>{runs}<w:r><w:t>{text}</w:t></w:r></w:p></w:tc>"


def word(rows, prolog=""):
    lines = ("".join(c if str(c).startswith("<w:") else word_cell(c) for c in row) for row in rows)
    table = "".join(f"<w:tr>{line}</w:tr>" for line in lines)
    body = f'{prolog}<w:document xmlns:w="w"><w:body><w:tbl>{table}</w:tbl></w:body></w:document>'
    return zipped({"word/document.xml": body})


def records(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()


def xml_records(rows):
    tags = [header.replace(" ", "_") for header in rows[0]]
    lines = (
        "".join(f"<{tag}>{cell}</{tag}>" for tag, cell in zip(tags, row, strict=True)) for row in rows[1:]
    )
    return ("<study>" + "".join(f"<row>{line}</row>" for line in lines) + "</study>").encode()


def xls(rows, edit=None):
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("FMEA", cell_overwrite_ok=True)
    for index, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(index, column, value)
    if edit:
        edit(sheet)
    book.save(output)
    return output.getvalue()


def thing(tag, key, name, inner=""):
    return f'<{tag} ID="{key}"><LONG-NAME><L-4 L="EN">{name}</L-4></LONG-NAME>{inner}</{tag}>'


def refs(holder, tag, *keys):
    return f"<{holder}>" + "".join(f'<{tag}-REF ID-REF="{key}"/>' for key in keys) + f"</{holder}>"


def tasks(occurrence, detection, prevention=(), detecting=()):
    groups = "".join(
        refs(tag, "FM-ACTION", *keys).replace(
            ">", f"><RISK-PRIORITY-FACTOR>{level}</RISK-PRIORITY-FACTOR>", 1
        )
        for tag, level, keys in (
            ("FM-OCCURRENCE-TASKS", occurrence, prevention),
            ("FM-DETECTION-TASKS", detection, detecting),
        )
    )
    return f"<FM-TASK-SETS><FM-TASK-SET>{groups}</FM-TASK-SET></FM-TASK-SETS>"


def fault(name, severity=1, causes=(), history="", inner=""):
    inner += f"<FM-SIGNIFICANCE><RISK-PRIORITY-FACTOR>{severity}</RISK-PRIORITY-FACTOR></FM-SIGNIFICANCE>"
    inner += refs("FM-CAUSES", "FM-FAULT", *causes) + f"<FM-TASK-HISTORY>{history}</FM-TASK-HISTORY>"
    return thing("FM-FAULT", name, name, inner)


def msrfmea(*things):
    return f"<MSRFMEA>{''.join(things)}</MSRFMEA>".encode()

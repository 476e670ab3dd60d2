"""Reads exported files with programs other than the ones that wrote them."""

import csv
import io
import subprocess

import openpyxl

from analysis.exports import from_worksheet
from teams.worksheets import read_worksheet
from tests.support import needs


def document_of(text):
    worksheet = read_worksheet(text.encode())
    assert not worksheet.errors
    snapshot = from_worksheet.snapshot_of(worksheet, factor_weights={}, expert_weights={})
    return from_worksheet.ranked_document(worksheet, snapshot, name="Pump")


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def records(sheet):
    """The rows under a sheet's filter, by header."""
    header, *rows = ([cell.value for cell in row] for row in sheet[sheet.auto_filter.ref])
    return [dict(zip(header, row, strict=True)) for row in rows]


def sheet_text(sheet):
    return "\n".join(str(value) for row in sheet.values for value in row if value is not None)


def csv_records(content, delimiter=","):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))


def pdf_text(content, *options):
    needs.need("poppler-utils", "pdftotext")
    command = ["pdftotext", *options, "-", "-"]
    return " ".join(
        subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode().split()
    )


def all_text(content):
    if content.startswith(b"%PDF"):
        return pdf_text(content)
    return "\n".join(map(sheet_text, workbook(content))) if content.startswith(b"PK") else content.decode()

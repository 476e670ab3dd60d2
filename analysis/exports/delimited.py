"""The CSV writer."""

import csv
import io
from datetime import date

from analysis.exports.numbers import without_noise
from analysis.exports.sheets import Block, Cell
from teams.worksheets import guard_text


def write_csv(block: Block, *, separator: str = ",") -> bytes:
    """UTF-8 with the mark by which Excel knows it. Semicolons come with a decimal comma."""

    def written(value: Cell) -> str | float:
        if isinstance(value, str):
            return guard_text(value)
        if isinstance(value, date):
            return value.isoformat()
        if value is None:
            return ""
        value = without_noise(value)
        if value == int(value):
            return int(value)
        return repr(value).replace(".", ",") if separator == ";" else value

    output = io.StringIO()
    # All text is quoted, so that a program which also splits at another separator finds no formula inside.
    writer = csv.writer(output, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(guard_text(column.header) for column in block.columns)
    writer.writerows(map(written, row) for row in block.rows)
    return output.getvalue().encode("utf-8-sig")

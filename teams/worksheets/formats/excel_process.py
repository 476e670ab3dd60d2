"""A script that reads a workbook from standard input with calamine and prints its cells as JSON lines.

It runs as a process of its own, since calamine answers some damaged files by aborting. It imports nothing
of the project, which keeps its start to a few hundredths of a second.
"""

import contextlib
import datetime
import io
import json
import sys
from typing import Any


def cell_text(value: object) -> str:
    if isinstance(value, float):
        # 0.1 + 0.2 shows as 0.3 in a spreadsheet, while a third keeps all its digits.
        shown = f"{value:.15g}"
        return shown if len(shown) < 15 or value.is_integer() else repr(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


def _limit_resources(memory: int, seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_AS: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
        for kind, limit in limits.items():
            with contextlib.suppress(ValueError, OSError):  # already lower, or not offered by this system
                resource.setrlimit(kind, (limit, limit))


def _say(*message: object) -> None:
    sys.stdout.write(json.dumps(message) + "\n")


def _print_marks(content: bytes) -> None:
    """What calamine leaves out of an XLS file: hidden rows, struck-out cells, errors and number formats."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    struck = {n for n, style in enumerate(book.xf_list) if book.font_list[style.font_index].struck_out}
    custom = {key: each.format_str for key, each in book.format_map.items() if key > 49}
    codes = [(custom.get(style.format_key) or "")[:100] for style in book.xf_list]
    for sheet in book:
        for index in range(sheet.nrows):
            cells = [(n, cell) for n, cell in enumerate(sheet.row(index)) if cell.value != ""]
            marks = (
                bool(index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden),
                [n for n, cell in cells if cell.xf_index in struck],
                [(n, xlrd.error_text_from_code[c.value]) for n, c in cells if c.ctype == xlrd.XL_CELL_ERROR],
                [
                    (n, codes[c.xf_index])
                    for n, c in cells
                    if c.ctype == xlrd.XL_CELL_NUMBER and codes[c.xf_index]
                ],
            )
            if cells and any(marks):
                _say("marks", sheet.name, index, *marks)
        book.unload_sheet(sheet.name)


def _print_workbook(request: dict[str, Any]) -> None:
    sys.path += request["libraries"]
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content = sys.stdin.buffer.read()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if request["kind"] == "xls":
        try:
            _print_marks(content)
        except Exception:  # xlrd is stricter than calamine, and the cells can do without it
            _say("unmarked")
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        _say("sheet", about.name, about.visible != SheetVisibleEnum.Visible)
        if about.name in request["skip"]:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.start is None or sheet.end is None:
            continue
        _say("size", sheet.end[0] + 1, sheet.end[1] + 1)
        sys.stdout.flush()
        for index, row in enumerate(sheet.iter_rows()):
            if row.count("") < len(row):
                # calamine starts at the sheet's first row, but at the first filled column.
                margin = [""] * (sheet.end[1] + 1 - len(row))
                _say("row", index, margin + [v if isinstance(v, str) else cell_text(v) for v in row])
        for first, last in sheet.merged_cell_ranges or ():
            _say("merge", *first, *last)


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    _limit_resources(request["memory"], request["seconds"])
    try:
        _print_workbook(request)
    except BaseException as error:  # a Rust panic is not an Exception
        _say("failed", type(error).__name__, str(error)[:200])
    else:
        _say("done")


if __name__ == "__main__":
    main()

"""What a file says of the structure beyond its rows' own fields: steps' numbers, and work elements."""

import re
from collections.abc import Iterable
from dataclasses import replace

from django.db.models import Max

from teams.common.limits import MAX_DEPTH
from teams.fmea.models import save_modes
from teams.fmea.net import Net, text_key
from teams.models import Element, FailureMode, Function, Project
from teams.worksheets import ModeRow, Worksheet
from teams.worksheets.words import fold

_STEP = r"(process step|process|step|operation|op|station|arbeitsgang|prozessschritt)"
_LOWER = r"(process )?(work element|next lower level)( .*)?|4m( type)?|element of the cause"
_STEP_NUMBER = re.compile(rf"{_STEP} (no|nr|num|number)|工序(编)?号")
_WORK_ELEMENT = re.compile(_LOWER)
_LOWER_FUNCTION = re.compile(rf"function of (the )?({_LOWER}|cause)|next lower level function.*")
_HIGHER_FUNCTION = re.compile(
    r"function of (the )?(process item|next higher level).*|next higher level function.*"
)
_NUMBERED = re.compile(r"((?:OP ?)?\d[\d.]*) (\w.*)", re.IGNORECASE)


def step_numbers(worksheet: Worksheet, rows: list[ModeRow]) -> dict[int, str]:
    """By id() of each row whose step has its number in a column of its own."""
    column = next((c for c in worksheet.columns if _is(_STEP_NUMBER, c.header)), None)
    numbers, above = {}, ("", "")
    for row in rows if column else ():
        assert column
        number = row.code if column.meaning == "code" else row.extra.get(column.header, "")
        number = " ".join(number.split()) or (above[1] if above[0] == row.item else "")
        above = row.item, number
        if number and row.item and not f"{row.item} ".startswith(f"{number} "):
            numbers[id(row)] = number
    return numbers


def as_numbered(worksheet: Worksheet, modes: Iterable[FailureMode]) -> Worksheet:
    """A linked row shows its step with the number, and a file's row must do the same to match it."""
    if not (numbers := step_numbers(worksheet, worksheet.modes)):
        return worksheet
    shown = {text_key(mode.item) for mode in modes}

    def numbered(row: ModeRow) -> ModeRow:
        item = f"{numbers.get(id(row))} {row.item}"
        return replace(row, item=item) if id(row) in numbers and text_key(item) in shown else row

    return replace(worksheet, modes=list(map(numbered, worksheet.modes)))


def number_steps(project: Project, new: list[Element], rows: list[FailureMode], numbers: set[str]) -> None:
    """Part the number of each new step from its name, which changes no row's text.

    `numbers` are those that the file gives in a column. Without any, every step must begin with one.
    """
    items = {row.item for row in rows}
    steps = [element for element in new if element.name in items]
    is_process = project.kind == Project.Kind.PROCESS
    all_numbered = is_process and all(_NUMBERED.fullmatch(step.name) for step in steps)
    for step in steps:
        words = step.name.split(" ")
        starts = (" ".join(words[:count]) for count in range(min(len(words) - 1, 3), 0, -1))
        if number := next((start for start in starts if start in numbers), ""):
            step.number, step.name = number, step.name[len(number) + 1 :]
        elif all_numbered and (match := _NUMBERED.fullmatch(step.name)):
            step.number, step.name = match.groups()
    Element.objects.bulk_update([step for step in steps if step.number], ["number", "name"], batch_size=500)


def add_work_elements(project: Project, rows: list[FailureMode]) -> None:
    """Put these linked rows' work elements under their steps, and add the outer levels' functions."""
    extras = {row.pk: dict(row.extra) for row in rows}
    headers = dict.fromkeys(header for extra in extras.values() for header in extra)
    lower_function, higher_function = (
        next((header for header in headers if _is(pattern, header)), "")
        for pattern in (_LOWER_FUNCTION, _HIGHER_FUNCTION)
    )
    lower = next((h for h in headers if _is(_WORK_ELEMENT, h) and not _is(_LOWER_FUNCTION, h)), "")
    if not lower and not higher_function:
        return
    net = Net(project)
    elements = {(e.parent_id, text_key(str(e))): e for e in net.elements.values() if not e.archived_at}
    position = project.elements.aggregate(last=Max("position"))["last"] or 0
    wanted: list[tuple[Element, str]] = []
    placed = []
    for row in rows:
        if not row.failure_id or not (step := net.failures[row.failure_id].element_id):
            continue
        path = list(net.path(step))
        if len(path) > 1:
            wanted.append((path[1], extras[row.pk].get(higher_function, "")))
        if (name := extras[row.pk].get(lower)) and len(path) < MAX_DEPTH:
            position += 1
            element = Element(project=project, parent_id=step, name=name, position=position)
            placed.append((row, elements.setdefault((step, text_key(name)), element)))
            wanted.append((placed[-1][1], extras[row.pk].get(lower_function, "")))
    Element.objects.bulk_create([each for each in elements.values() if not each.pk], batch_size=1000)
    for row, element in placed:
        row.work_element = element
    save_modes([row for row, _element in placed], ["work_element"])
    functions = {(f.element_id, text_key(f.text)): f for f in net.functions.values() if not f.archived_at}
    for element, text in wanted:
        if text:
            functions.setdefault(
                (element.pk, text_key(text)), Function(project=project, element=element, text=text)
            )
    Function.objects.bulk_create([each for each in functions.values() if not each.pk], batch_size=1000)


def _is(pattern: re.Pattern[str], header: str) -> bool:
    """Forms number their columns, and a repeated header has its group before it."""
    return bool(pattern.fullmatch(fold(header.rpartition(": ")[2]).lstrip("0123456789 ")))

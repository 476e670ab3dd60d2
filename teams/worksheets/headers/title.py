"""Reads the title block above the header."""

import re

from teams.common.limits import MAX_LEVELS
from teams.worksheets.formats.cells import Grid
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, phrases, stated_range

# What a project calls each field when it keeps it as a further line.
TITLE_LABELS = {
    "name": gettext_noop("Title"),
    "number": gettext_noop("FMEA number"),
    "kind": gettext_noop("Kind"),
    "scope": gettext_noop("Scope"),
}
# For each field, the labels that give it. Those after the bar give it only where nothing better does.
_LABELS = {
    "name": """name, title, project, project name, fmea name, fmea title, study, subject, projekt, titel,
        projet, titre, proyecto, projeto, 项目名称, پروژه, عنوان | item, item name, product, product name,
        part name, process name, process, system, 产品名称""",
    "number": """number, fmea number, fmea no, fmea nr, fmea id, fmea id number, pfmea id number,
        dfmea id number, pfmea number, dfmea number, pfmea no, dfmea no, fmea nummer, n amdec, fmea 编号,
        fmea编号 | document number, document no, doc no, no""",
    "kind": "kind, type, fmea type, type of fmea, fmea kind |",
    "scope": "scope, umfang, périmètre, alcance, escopo, 范围 |",
}
_FIELDS = {
    label: (field, bool(rank))
    for field, text in _LABELS.items()
    for rank, labels in enumerate(text.split("|"))
    for label in phrases(labels) - {""}
}
_KINDS = {
    "process": r"\b(pfmea|p fmea|process|prozess|processus|proceso|processo)\b|过程",
    "design": r"\b(dfmea|d fmea|design|konstruktions?|produit|diseno)\b|设计",
    "system": r"\b(sfmea|system)\b",
}
_GENERIC = re.compile(
    r"\b(potential|failure|modes?|and|effects?|criticality|analysis|[pds]?fmec?a|amdec|amef|worksheet|form|template"
    r"|process|design|system|aiag|vda|\d+(th)?|edition)\b"
)
_SCALE = re.compile(r"\b(scales?|ratings?|levels|skala|echelle|cotation|escala)\b|مقیاس")
_LONGEST_LABEL = 60
_MOST_ROWS = 200


def read_title(grid: Grid, header_top: int) -> dict[str, str]:
    """`name`, `number`, `kind` and `scope` where they are given, then every other label with its value."""
    pairs: list[tuple[str, str]] = []
    headings: list[str] = []
    for index, cells in grid.rows.items():
        if index >= header_top or len(pairs) + len(headings) > _MOST_ROWS:
            break
        _read_row([text for text in cells if text], pairs, headings)
    title: dict[str, str] = {}
    others: dict[str, str] = {}
    for label, value in sorted(pairs, key=lambda pair: _FIELDS.get(fold(pair[0]), ("", False))[1]):
        field, is_second_best = _FIELDS.get(fold(label), ("", True))
        if field == "kind":
            title.setdefault("kind", _kind(value) or value)
        elif field:
            title.setdefault(field, value)
        if is_second_best or (field != "kind" and title[field] != value):
            key = label.capitalize() if label in _LABELS else label
            others[key] = f"{others[key]}\n{value}" if others.get(key, value) != value else value
    for heading in headings:
        about_fmea = re.search(r"fmea|failure mode|amdec|amef", fold(heading))
        if about_fmea and (kind := _kind(heading)):
            title.setdefault("kind", kind)
        if "name" not in title and _GENERIC.sub("", fold(heading)).strip() and len(heading) <= 200:
            title["name"] = heading
        else:
            others["Heading"] = f"{others['Heading']}\n{heading}" if "Heading" in others else heading
    return title | others


def scale_in(title: dict[str, str]) -> tuple[int, int] | None:
    """The scale that the title block states for all factors, as in "Rating scale: 1-5"."""
    lines = [f"{label} {line}" for label, value in title.items() for line in value.splitlines()]
    ranges = {stated_range(line) for line in lines if _SCALE.search(fold(line))} - {None}
    ends = ranges.pop() if len(ranges) == 1 else None
    return ends if ends and max(ends) < MAX_LEVELS else None


def _kind(text: str) -> str:
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, fold(text))), "")


def _read_row(texts: list[str], pairs: list[tuple[str, str]], headings: list[str]) -> None:
    at = 0
    while at < len(texts):
        text = texts[at]
        following = texts[at + 1] if at + 1 < len(texts) else ""
        inline = re.fullmatch(
            rf"([^:：\n]{{1,{_LONGEST_LABEL}}})(?::\s+|：\s*|:(?=[^\W\d]))(.+)", text, re.DOTALL
        )
        is_label = text.endswith((":", "："))
        at += 1
        if inline and not is_label:
            pairs.append((inline[1].strip(), inline[2].strip()))
        elif len(text) <= _LONGEST_LABEL and following and not following.endswith((":", "：")):
            if is_label or fold(text) in _FIELDS or len(texts) % 2 == 0:
                pairs.append((text.rstrip(":： "), following))
                at += 1
            else:
                headings.append(text)
        elif not is_label:
            headings.append(text)

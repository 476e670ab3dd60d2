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
# Further labels of the usual forms. Where one follows an empty label, it is not that label's value.
_FORM_LABELS = phrases(
    """page, sheet, date, key date, fmea date, date orig, fmea date orig, fmea date rev, original date,
    revision date, rev date, start date, fmea start date, fmea revision date, revision, rev, version,
    prepared by, compiled by, approved by, reviewed by, checked by, author, team, core team,
    cross functional team, team leader, responsible, responsibility, process responsibility,
    design responsibility, customer, customer name, supplier, company, company name, plant, location,
    manufacturing location, engineering location, department, part no, part number, drawing no,
    drawing number, model, model year, model years, model year program, program, subsystem, component,
    confidentiality level, seite, datum, ersteller, erstellt von, kunde, teilenummer, fecha, cliente"""
)
_PAGE = re.compile(r"(page|sheet|seite|pagina|页码)( no)?( \d+)?( (of|von|de|sur))?( \d+)?")
_INLINE = re.compile(r"([^:：\n]{1,60})(?::\s+|：\s*|:(?=[^\W\d]))(.+)", re.DOTALL)
_PROCESS_HEADER = re.compile(
    r"\b(pfmea|process (steps?|function|item|name|no|number|responsibility)|work element|step|station"
    r"|(op|operation) (no|nr|number|name|description)|prozessschritt|arbeitsgang|etape|etapa)\b"
    r"|^(process|operation)$|工序|工程|过程|공정"
)
_DESIGN_HEADER = re.compile(r"\b(dfmea|design (controls?|responsibility)|focus element)\b")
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
    pairs = [(label, value) for label, value in pairs if not _PAGE.fullmatch(fold(f"{label} {value}"))]
    headings = [heading for heading in headings if not _PAGE.fullmatch(fold(heading))]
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


def kind_of(title: dict[str, str], headers: list[str], *, names: list[str]) -> str:
    """As the title or the `names` of the sheet and file say, or else as the headers show."""
    if title.get("kind") in _KINDS:
        return title["kind"]
    about_fmea = (
        text for text in (*title, *title.values(), *names) if re.search("fmea|amdec|amef", fold(text))
    )
    if kind := next(filter(None, map(_kind, about_fmea)), ""):
        return kind
    # "Failure analysis (step 4)" is a step of the method.
    texts = [re.sub(r"\bstep \d\b", "", fold(text)).strip() for text in (*headers, *title)]
    if any(map(_DESIGN_HEADER.search, texts)):
        return "design"
    return "process" if any(map(_PROCESS_HEADER.search, texts)) else ""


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
        inline = _INLINE.fullmatch(text)
        is_label = text.endswith((":", "："))
        at += 1
        if inline and not is_label:
            pairs.append((inline[1].strip(), inline[2].strip()))
        elif len(text) <= _LONGEST_LABEL and following and not _starts_a_field(following, after=text):
            if is_label or _is_known(text) or len(texts) % 2 == 0:
                pairs.append((text.rstrip(":： "), following))
                at += 1
            else:
                headings.append(text)
        elif not is_label and not _is_known(text):
            headings.append(text)


def _is_known(label: str) -> bool:
    return fold(label) in _FIELDS or fold(label) in _FORM_LABELS


def _starts_a_field(text: str, *, after: str) -> bool:
    if text.endswith((":", "：")) or _PAGE.fullmatch(fold(text)):
        return True
    if inline := _INLINE.fullmatch(text):
        return _is_known(inline[1])
    # "Process" is a label, and also what "FMEA type" may be.
    return _is_known(text) and _FIELDS.get(fold(after), ("",))[0] != "kind"

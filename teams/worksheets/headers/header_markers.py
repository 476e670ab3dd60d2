"""Headers that say outright what their column is, so that an export always reads back the same."""

import re

from teams.worksheets.headers.labels import read_label
from teams.worksheets.meanings import STANDARD_FACTORS
from teams.worksheets.words import fold, stated_range

AS_TEXT = " (as text)"
AS_WRITTEN = " (as written)"
FURTHER_FACTOR = re.compile(
    r"(?P<name>.+?)(?P<after> after action)? \(factor (?P<key>\w{1,40}), 1-(?P<levels>\d{1,3})\)"
)


def factor_header(key: str, name: str, levels: int, *, after: bool = False) -> str:
    """S, O and D go by their usual names, whatever a project calls them."""
    when = " after action" if after else ""
    if key in STANDARD_FACTORS:
        return f"{STANDARD_FACTORS[key]}{when} (1-{levels})"
    return f"{name}{when} (factor {key}, 1-{levels})"


def text_header(header: str) -> str:
    """The header for a column of kept text: marked if it could pass for anything else."""
    if header.endswith(AS_WRITTEN):
        return header
    label, words = read_label(header), fold(header).split()
    is_plain = label.meanings in ((), ("remark",)) and not (
        label.factor or label.letter or label.timing or stated_range(header)
    )
    if is_plain and words and words[-1] not in ("rank", "score") and not header.endswith(AS_TEXT):
        return header
    return header + AS_TEXT

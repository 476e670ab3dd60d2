"""Fits text to the parts of a workbook that have rules of their own."""

import re
import unicodedata
from collections.abc import Iterable

from teams.common.bidi import without_stray_controls

_LONGEST_NAME = 31
_LONGEST_LINE = 255  # of a footer with its codes, and of a document property
_FONT_SIZE = "&8"
# The space keeps a leading digit out of the font size.
_FOOTER = f"&L{_FONT_SIZE} {{}}&C{_FONT_SIZE}&A&R{_FONT_SIZE}&P / &N"


def footer_code(text: str) -> str:
    """The text, the sheet's name and the page number. Too long a text loses its middle."""
    text = shown = _printable(text)
    half = min(len(text), _LONGEST_LINE) // 2
    while True:
        # "&&" is an ampersand, but XlsxWriter takes any "&G" for a picture and then drops the footer.
        # Giving the font size again parts the two.
        escaped = re.sub(r"&(?=[G\[])", f"&{_FONT_SIZE}", shown.replace("&", "&&"))
        if _length(code := _FOOTER.format(escaped)) <= _LONGEST_LINE:
            return code
        half -= 1
        shown = without_stray_controls(f"{text[:half]}…{text[-half:]}")


def one_line(text: str) -> str:
    return without_stray_controls(cut(_printable(text), _LONGEST_LINE))


def _printable(text: str) -> str:
    """Joiners stay, since Persian is misspelt without them."""
    text = re.sub("[\ufffe\uffff]", "", " ".join(text.split()))
    return without_stray_controls("".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cs")))


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """The nearest names that Excel takes, no two alike."""
    names: dict[str, str] = {}
    for text in wanted:
        stem = cut(one_line(re.sub(r"[\[\]:*?/\\]", " ", text)), _LONGEST_NAME).strip("' ") or "Sheet"
        name, number = stem, 1
        while name.lower() in names or name.lower() == "history":  # which Excel keeps for itself
            number += 1
            name = f"{cut(stem, _LONGEST_NAME - 4)} {number}"
        names[name.lower()] = name
    return list(names.values())


def cut(text: str, most: int) -> str:
    """Excel counts in UTF-16, where an emoji takes two."""
    return text.encode("utf-16-le", "replace")[: 2 * most].decode("utf-16-le", "ignore")


def _length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2

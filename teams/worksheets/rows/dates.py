"""Reads dates, and never guesses whether 01/02/2026 is in January."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from teams.worksheets.languages import month_names
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, plain

_MONTH_NAMES = [" ".join(names) for names in month_names()]
_TIME = r"(?:[T ]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M|Z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(r"(?<![\d/.-])(\d{4})[-/.年년] ?(\d{1,2})[-/.月월] ?(\d{1,2})(?!\d)[日일]?" + _TIME)
_YEAR_LAST = re.compile(r"(?<![\d/.-])(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d)" + _TIME)
_DAY_MONTH = re.compile(
    r"\b(\d{1,2})(?:st|nd|rd|th|\.)?(?: de |[- ])([^\W\d]{3,12})\.?(?: de |,? |-)(\d{4}|\d\d)\b"
)
_MONTH_DAY = re.compile(r"\b([^\W\d]{3,10})\.? (\d{1,2})(?:st|nd|rd|th)?,? (\d{4})\b")
_SERIAL_ZERO = date(1899, 12, 30)
_LONGEST = 2000


class UnclearDate(ValueError):
    """`str()` is a marked sentence about %(text)s."""


def order_shown_by(texts: Iterable[str]) -> str | None:
    """The order, "dmy" or "mdy", where the dates of a sheet leave only one."""
    orders = set()
    for text in texts:
        if match := _YEAR_LAST.search(plain(text[:_LONGEST])):
            orders |= {order for order, day in (("dmy", match[1]), ("mdy", match[3])) if int(day) > 12}
    return orders.pop() if len(orders) == 1 else None


def split_date(text: str, order: str | None) -> tuple[str, date | None]:
    """The last date in a text such as "Quality, 2026-04-15", and the text around it."""
    start = max(0, len(text) - _LONGEST)
    tail = text[start:]
    # Digits of other scripts are read in place, so that the rest of the text stays as it was written.
    searched = "".join(str(int(c)) if c.isdecimal() else c for c in tail)
    for pattern in (_YEAR_FIRST, _YEAR_LAST, _DAY_MONTH, _MONTH_DAY):
        for match in reversed(list(pattern.finditer(searched))):
            if found := _date_of(match, order):
                before = text[: start + match.start()].rstrip(" \n,;:/(-–")
                before = re.sub(r"(?i)\W+(due|by)$", "", before) if len(before) < _LONGEST else before
                after = tail[match.end() :].lstrip(" \n,;:/)-–.")
                return f"{before} {after}".strip(), found
    return text, None


def read_date(text: str, order: str | None) -> date:
    if re.fullmatch(r"[3-6]\d{4}", text, re.ASCII):  # a date cell that lost its format
        return _SERIAL_ZERO + timedelta(days=int(text))
    rest, found = split_date(text, order)
    if found is None or rest:
        raise UnclearDate(gettext_noop("%(text)s is not a date such as 2026-04-15."))
    return found


def _date_of(match: re.Match[str], order: str | None) -> date | None:
    if match.re is _YEAR_FIRST:
        year, month, day = map(int, match.groups())
    elif match.re is _YEAR_LAST:
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if month > 12 or (day <= 12 and order == "mdy"):
            day, month = month, day
        elif day <= 12 and day != month and not order and match[2] != ".":
            raise UnclearDate(
                gettext_noop("%(text)s could be day first or month first (choose the order of dates).")
            )
    else:
        day_text, name = (match[1], match[2]) if match.re is _DAY_MONTH else (match[2], match[1])
        months = [n for n, names in enumerate(_MONTH_NAMES, 1) if f" {fold(name)}" in f" {names}"]
        if len(months) != 1:
            return None
        year, month, day = int(match[3]), months[0], int(day_text)
    if year < 100:
        year += 2000 if year < 70 else 1900
    if year < 1900:
        raise UnclearDate(gettext_noop("%(text)s is not a date of the Gregorian calendar."))
    try:
        return date(year, month, day)
    except ValueError:
        raise UnclearDate(gettext_noop("%(text)s is not a day of the calendar.")) from None

"""Keeps text from running as a formula when a spreadsheet opens a CSV file."""

import re

_FORMULA_LIKE = re.compile(r"'*\s*[=+\-@]")


def guard_text(text: str) -> str:
    """Prefix an apostrophe to formula-like text, and to text that would pass for such text escaped."""
    return f"'{text}" if _FORMULA_LIKE.match(text) else text


def unguard_text(text: str) -> str:
    """The exact inverse of `guard_text`."""
    return text[1:] if text.startswith("'") and _FORMULA_LIKE.match(text) else text

"""Makes `icontains` and `iexact` ignore case in every alphabet, and alike on both databases.

SQLite folds only A to Z, and so does PostgreSQL in the C locale. Both can match a regular expression
that spells out each letter's forms, such as [Öö][Ll].
"""

import re
from collections import defaultdict
from functools import cache
from typing import Any

from django.db.models import CharField, TextField, lookups

# No later plane of Unicode has letters with case.
_CASED_PLANES = range(0x20000)
_DOUBLE_S = "(?:[Ssſ][Ssſ]|[ßẞ])"
# Longer than any name or search. PostgreSQL refuses a huge pattern, so past this its own folding is used.
_LONGEST = 1000


def caseless_pattern(text: str) -> str:
    """A regular expression for the text in any case, which Python and PostgreSQL read alike."""

    def spelt_out(part: str) -> str:
        if part.casefold() == "ss":
            return _DOUBLE_S
        forms = _forms().get(part.casefold())
        return f"[{forms}]" if forms else re.escape(part)

    return "".join(map(spelt_out, re.findall("[Ss][Ss]|.", text, re.DOTALL)))


@cache
def _forms() -> dict[str, str]:
    forms: dict[str, set[str]] = defaultdict(set)
    for letter in map(chr, _CASED_PLANES):
        if (folded := letter.casefold()) != letter:
            forms[folded] |= {letter, folded} if len(folded) == 1 else {letter}
    return {folded: "".join(sorted(letters)) for folded, letters in forms.items()}


class _Caseless(lookups.Lookup):
    frame = "%s"

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or len(self.rhs) > _LONGEST:
            return super().as_sql(compiler, connection)
        return compiler.compile(lookups.Regex(self.lhs, self.frame % caseless_pattern(self.rhs)))


@CharField.register_lookup
@TextField.register_lookup
class IContains(_Caseless, lookups.IContains):
    pass


@CharField.register_lookup
@TextField.register_lookup
class IExact(_Caseless, lookups.IExact):
    frame = r"\A%s\Z"

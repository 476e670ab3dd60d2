"""A language in which every marked message is written in circled letters, so that plain letters stand out."""

import io
import re
import string
from pathlib import Path

import django
from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from django.utils.translation import to_locale
from django.utils.translation.template import templatize

ROOT = Path(__file__).parents[2]
LANGUAGE = "en-xa"
CIRCLED = str.maketrans(
    string.ascii_uppercase + string.ascii_lowercase, "".join(map(chr, range(0x24B6, 0x24EA)))
)
# What a translator copies as it is: slots, tags and entities.
VERBATIM = re.compile(r"(%%|%(?:\(\w+\))?[\d.]*[sdfgr]|\{[^{}]*\}|</?[a-z][^>]*>|&\w+;)")
# The calls that `makemessages` finds. A text that reaches gettext in any other way gets no translation.
KEYWORDS = {
    f"{name}{ending}": DEFAULT_KEYWORDS[name]
    for name in ("gettext", "ngettext", "pgettext", "npgettext")
    for ending in ("", "_lazy")
} | {"_": None, "gettext_noop": None}


def circled(message):
    parts = VERBATIM.split(message)
    parts[::2] = [part.translate(CIRCLED) for part in parts[::2]]
    return "".join(parts)


def sources():
    for package in ("fmeaweb", "analysis", "teams"):
        yield from (path.read_text() for path in (ROOT / package).rglob("*.py"))
    for path in (ROOT / "templates").rglob("*.*"):
        # Django blanks all but the calls. Without its indentation, the rest can be read as Python.
        yield re.sub(r"(?m)^\s+", "", templatize(path.read_text()))


def marked_messages():
    """Each message of the product and of Django, with its context. A plural message is a pair."""
    for source in sources():
        if "gettext" in source or "_(" in source:
            for _line, message, _comments, context in extract(
                "python", io.BytesIO(source.encode()), KEYWORDS
            ):
                yield message, context
    for path in Path(django.__file__).parent.glob("con*/**/locale/en/LC_MESSAGES/django.po"):
        if path.parents[3].name in ("conf", "auth"):
            with path.open("rb") as file:
                yield from ((message.id, message.context) for message in read_po(file) if message.id)


def write_catalogue(folder):
    catalogue = Catalog(locale="en", fuzzy=False)
    for message, context in marked_messages():
        translation = circled(message) if isinstance(message, str) else tuple(map(circled, message))
        catalogue.add(message, translation, context=context)
    path = folder / to_locale(LANGUAGE) / "LC_MESSAGES" / "django.mo"
    path.parent.mkdir(parents=True)
    with path.open("wb") as file:
        write_mo(file, catalogue)

"""Translates the reader's messages without importing Django. Alone, the reader speaks English.

Only messages are translated. What it makes up for a project to keep, such as "Expert 2" or "Column C", stays
English, since the next import is matched against it.
"""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def translate_with(translator: Callable[[str], str]) -> None:
    global _translate
    _translate = translator


def gettext(message: str, /, **values: object) -> str:
    """The message in the user's language, with its %(name)s places filled."""
    return _translate(message) % values if values else _translate(message)


def gettext_noop(message: str) -> str:
    """Return the message as it is. `makemessages` collects it, and whoever shows it translates it."""
    return message

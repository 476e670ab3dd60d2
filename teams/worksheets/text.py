"""Marks text for translation without importing Django."""


def gettext_noop(message: str) -> str:
    """Return the message as it is. `makemessages` collects it, and whoever shows it translates it."""
    return message

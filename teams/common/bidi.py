"""Keeps one text's direction controls (Unicode Annex 9) from turning round the texts that follow it."""

import re

_EMBEDDINGS, _END_EMBEDDING = "\u202a\u202b\u202d\u202e", "\u202c"
_ISOLATES, _END_ISOLATE = "\u2066\u2067\u2068", "\u2069"
_RIGHT_TO_LEFT_OVERRIDE = "\u202e"
CONTROL = re.compile("[\u202a-\u202e\u2066-\u2069]")
_CONTROL_OR_BREAK = re.compile(f"{CONTROL.pattern}|[\n\r\x1c-\x1e\x85\u2029]")


def without_stray_controls(text: str) -> str:
    """The text for display, without the controls that have no partner in their paragraph.

    It works on a finished line, so it needs no knowledge of where one name ends and the next begins.
    A right-to-left override goes even if it is closed: no script needs it, and it spells words backwards.
    Marks and joiners, which Persian does need, stay.
    """
    if not CONTROL.search(text):
        return text
    kept: set[int] = set()
    # The controls still open: a list for the paragraph, and one for each isolate, which starts with it.
    scopes: list[list[int]] = [[]]
    for found in _CONTROL_OR_BREAK.finditer(text):
        control, at = found[0], found.start()
        if control in _EMBEDDINGS:
            scopes[-1].append(at)
        elif control in _ISOLATES:
            scopes.append([at])
        elif control == _END_ISOLATE:
            if len(scopes) > 1:
                kept |= {scopes.pop()[0], at}
        elif control != _END_EMBEDDING:
            scopes = [[]]
        elif scopes[-1] and text[scopes[-1][-1]] in _EMBEDDINGS:
            start = scopes[-1].pop()
            if text[start] != _RIGHT_TO_LEFT_OVERRIDE:
                kept |= {start, at}
    return CONTROL.sub(lambda found: found[0] if found.start() in kept else "", text)


def isolated(text: str) -> str:
    """The text with a direction of its own, whatever stands around it."""
    return f"\u2068{without_stray_controls(text)}\u2069"

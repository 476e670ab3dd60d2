"""The words of worksheets, in one TOML file for each language. To add a language, add a file.

All languages apply at once, since one header often holds two. Case and accents do not count.

`[headers]` lists the words of each concept that `headers.vocabulary` explains. A word that ends in `*` is a
stem, and stands for all its endings. `[cells]` lists whole words: each status of an action, what says that
there is `no_action`, the words of a `scale` and those like `very`, what heads an `average`, and the
twelve `months` as a date writes them.
"""

import tomllib
from collections.abc import Iterable
from importlib.resources import files

from teams.worksheets.words import fold

LANGUAGES: dict[str, dict[str, dict[str, list[str]]]] = {
    path.name.removesuffix(".toml"): tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(files(__name__).iterdir(), key=lambda path: path.name)
    if path.name.endswith(".toml")
}


def cell_words(key: str) -> frozenset[str]:
    """One list of `[cells]` in every language, folded."""
    return _folded(word for words in _lists(key) for word in words)


def month_names() -> list[frozenset[str]]:
    """Each month's names, from January on."""
    return [_folded(names) for names in zip(*_lists("months"), strict=True)]


def _lists(key: str) -> list[list[str]]:
    return [words for language in LANGUAGES.values() if (words := language.get("cells", {}).get(key))]


def _folded(words: Iterable[str]) -> frozenset[str]:
    # Turkish has an i with no dot, which its capital does not fold back to.
    return frozenset(fold(form) for word in words for form in (word, word.upper()))

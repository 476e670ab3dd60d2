"""The words of worksheets, in one TOML file for each language. To add a language, add a file.

All languages apply at once, since one header often holds two. Case and accents do not count.

`[headers]` lists the words of each concept that `headers.vocabulary` explains. A word that ends in `*` is a
stem, and stands for all its endings. `[cells]` lists whole words: each status of an action, what says that
there is `no_action`, the words of a `scale` and those like `very`, and what heads an `average`.
"""

import tomllib
from importlib.resources import files

from teams.worksheets.words import fold

LANGUAGES: dict[str, dict[str, dict[str, list[str]]]] = {
    path.name.removesuffix(".toml"): tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(files(__name__).iterdir(), key=lambda path: path.name)
    if path.name.endswith(".toml")
}


def cell_words(key: str) -> frozenset[str]:
    """One list of `[cells]` in every language, folded."""
    words = [word for language in LANGUAGES.values() for word in language.get("cells", {}).get(key, ())]
    # Turkish has an i with no dot, which its capital does not fold back to.
    return frozenset(fold(form) for word in words for form in (word, word.upper()))

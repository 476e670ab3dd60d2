"""Finds the characters that no installed font can draw. Typst would print them as boxes, without a word."""

import unicodedata
from collections import defaultdict

import typst
from django.utils.translation import gettext as _

# In PDF/A mode a missing glyph is an error.
_PROBE = b"#set document(date: datetime.today())\n#sys.inputs.text"
_CJK = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH", "BOPOMOFO")
# Each font family, and its package on Debian and Ubuntu.
_NOTO = ("Noto Sans", "fonts-noto-core")
_NOTO_CJK = ("Noto Sans CJK", "fonts-noto-cjk")
_NOTO_EMOJI = ("Noto Color Emoji", "fonts-noto-color-emoji")


def font_warnings(text: str, fonts: typst.Fonts) -> list[str]:
    wanted = defaultdict(list)
    for character in sorted(set(text)):
        if not character.isascii() and unicodedata.category(character)[0] in "LNPS":
            wanted[_font_for(character)].append(character)
    sentence = _(
        "No installed font can draw some of the text, such as %(sample)s, so it shows as boxes. "
        "Install %(font)s (on Debian and Ubuntu: %(package)s) where fmeaweb runs, and export again."
    )
    warnings = []
    for (font, package), characters in wanted.items():
        if not _can_draw(characters, fonts):
            lacking = _first_lacking(characters, fonts)
            sample = f"{unicodedata.name(lacking, '').capitalize()} (U+{ord(lacking):04X})"
            warnings.append(sentence % {"sample": sample, "font": font, "package": package})
    return warnings


def _font_for(character: str) -> tuple[str, str]:
    name = unicodedata.name(character, "")
    if name.startswith(_CJK) or "\u3000" <= character <= "\u303f":
        return _NOTO_CJK
    if name.startswith(("ARABIC", "EXTENDED ARABIC")):
        return "Noto Sans Arabic", _NOTO[1]
    is_picture = unicodedata.category(character) == "So" and unicodedata.east_asian_width(character) == "W"
    return _NOTO_EMOJI if is_picture or "\U0001f000" <= character <= "\U0001faff" else _NOTO


def _first_lacking(characters: list[str], fonts: typst.Fonts) -> str:
    while len(characters) > 1:
        first, second = characters[: len(characters) // 2], characters[len(characters) // 2 :]
        characters = second if _can_draw(first, fonts) else first
    return characters[0]


def _can_draw(characters: list[str], fonts: typst.Fonts) -> bool:
    try:
        typst.compile(
            _PROBE, font_paths=fonts, sys_inputs={"text": " ".join(characters)}, pdf_standards="a-2b"
        )
    except typst.TypstError as error:
        return "could not be displayed" not in error.message
    return True

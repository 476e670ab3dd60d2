"""Decodes text, which seldom says what its encoding is."""

import codecs
import re
import unicodedata

import charset_normalizer

from teams.worksheets.headers.labels import known_words_in
from teams.worksheets.notices import Notice, WorksheetError, quoted
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "cp1254", "mac_roman", "cp850")
_OTHER_SCRIPTS = ("gb18030", "cp950", "cp932", "cp949", "cp1256", "cp1251", "cp1253", "cp1255", "cp874")
_SAMPLE = 16_384
# Punctuation and the 3,755 most used characters of GB 2312. Text in other code pages soon leaves them.
_COMMON_CHINESE = re.compile(rb"(?:[\0-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*+.?", re.DOTALL)
# Bytes that are not UTF-8 in a file that otherwise is: text pasted in from a Windows program.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
# By whether there is an example to show, and whether a line is unreadable.
_GUESSES = {
    (False, False): gettext_noop("The file does not say its encoding and was read as %(encoding)s."),
    (False, True): gettext_noop(
        "The file does not say its encoding and was read as %(encoding)s, but line %(line)s has unreadable "
        "characters."
    ),
    (True, False): gettext_noop(
        "The file does not say its encoding and was read as %(encoding)s, which gives text such as "
        "%(example)s."
    ),
    (True, True): gettext_noop(
        "The file does not say its encoding and was read as %(encoding)s, which gives text such as "
        "%(example)s, but line %(line)s has unreadable characters."
    ),
}


_DECLARED = re.compile(
    rb"""<(?:\?xml|meta)\b[^<>]{0,200}?(?:encoding|charset) ?= ?["']?"""
    rb"((?:iso|windows|cp|gb|big5|shift|euc|koi8|latin)[\w-]{0,20})",
    re.IGNORECASE,
)


def decode(content: bytes, chosen: str | None) -> tuple[str, str, list[Notice]]:
    """The text, its encoding, and a warning if that was a guess."""
    encoding = chosen or _marked_encoding(content)
    if encoding:
        try:
            return content.decode(encoding).lstrip("\ufeff"), encoding, []
        except UnicodeError as error:
            before = content[: getattr(error, "start", 0)].decode(encoding, "replace")
            raise WorksheetError(
                _(
                    "Line %(line)s is not valid %(encoding)s text. Choose another encoding, or save the "
                    "file as CSV UTF-8.",
                    line=before.count(chr(10)) + 1,
                    encoding=encoding,
                ),
                kind="encoding",
            ) from None
    try:
        return content.decode(), "utf-8", []
    except UnicodeDecodeError:
        if declared := _declared_encoding(content):
            return content.decode(declared), declared, []
        encoding = _guess(content)
    text = content.decode(encoding, "surrogateescape").translate(_STRAY_BYTES)
    example = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text[:1_000_000])
    line = text.count("\n", 0, text.index("\ufffd")) + 1 if "\ufffd" in text else 0
    guess = _GUESSES[bool(example), bool(line)]
    said = _(guess, encoding=encoding, example=example and quoted(example[0]), line=line)
    advice = _("If that looks wrong, choose the encoding.")
    return text, encoding, [Notice("", "", f"{said} {advice}", "encoding")]


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 with no mark: separators and digits leave a NUL in every other byte.
    even, odd = content[0:_SAMPLE:2].count(0), content[1:_SAMPLE:2].count(0)
    if max(even, odd) > max(3, 4 * min(even, odd), min(len(content), _SAMPLE) // 20):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared_encoding(content: bytes) -> str | None:
    """What XML or HTML says of itself. It is asked after UTF-8, since programs often say it wrongly."""
    found = _DECLARED.search(content[:_SAMPLE])
    try:
        name = codecs.lookup(found[1].decode()).name if found else ""
    except LookupError:
        return None
    name = {"iso8859-1": "cp1252", "gb2312": "gb18030"}.get(name, name)  # as browsers read them
    return name if name and _decodes(content, name) else None


def _guess(content: bytes) -> str:
    sample = b"\n".join(line for line in content[:1_000_000].splitlines() if not line.isascii())[:_SAMPLE]
    as_utf8 = sample.decode("utf-8", "replace")
    is_mostly_utf8 = len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd") > 0
    # Many pairs of GBK happen to be UTF-8 too, but they give no words.
    if is_mostly_utf8 and not (_COMMON_CHINESE.fullmatch(sample) and _has_mixed_scripts(as_utf8)):
        return "utf-8"  # with a few damaged bytes
    # Latin scripts have an accent here and there; the others are runs of high bytes.
    high = len(re.findall(rb"[\x80-\xff]", sample))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x80-\xff][\x40-\xff]){3,}", sample)))
    is_latin = in_runs * 2 <= high
    order = _LATIN + _OTHER_SCRIPTS if is_latin else _OTHER_SCRIPTS + _LATIN
    possible = [encoding for encoding in order if _decodes(content, encoding)]
    # Statistics are weak on a short file, but its headers only make words in the right encoding.
    scores = {encoding: known_words_in(sample[:4000].decode(encoding, "ignore")) for encoding in possible}
    best = [encoding for encoding in possible if scores[encoding] == max(scores.values())]
    if len(best) == 1:
        return best[0]
    if is_latin:
        latin = [encoding for encoding in best if encoding in _LATIN] or best
        return min(latin, key=lambda encoding: _oddities(sample.decode(encoding, "ignore")))
    # Chinese and Korean share their byte ranges, but only Korean puts spaces between its words.
    if "gb18030" in best and not re.search(rb"[\xb0-\xc8][\xa1-\xfe] [\xb0-\xc8]", sample):
        if _COMMON_CHINESE.fullmatch(sample):
            return "gb18030"
        best = [encoding for encoding in best if encoding != "cp949"]
    whole_lines = sample.rpartition(b"\n")[0] if len(sample) == _SAMPLE else sample
    match = charset_normalizer.from_bytes(whole_lines, cp_isolation=best).best()
    return match.encoding if match else best[0]


def _has_mixed_scripts(text: str) -> bool:
    words = re.findall(r"[^\W\d\0-\x7f]{2,}", text)
    return any(len({unicodedata.name(letter, "?").split()[0] for letter in word}) > 1 for word in words)


def _oddities(text: str) -> int:
    """How often a word holds a symbol, or a capital after a small letter: signs of the wrong code page."""
    return sum(
        (not letter.isalpha() and letter not in "’‘´–—\xa0°±×·…“”" and after.isalpha())
        or (letter.isupper() and before.islower())
        for before, letter, after in re.findall(r"(?<=([^\W\d]))([^\0-\x7f])(?=(.))", text)
    )


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True

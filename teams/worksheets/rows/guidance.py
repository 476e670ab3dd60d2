"""Tells a template's row of guidance from a failure mode, though its rating cells may hold numbers."""

import re

from teams.worksheets.model import Column
from teams.worksheets.words import IDEOGRAPHS, fold, number

_INSTRUCTION = re.compile(
    r"(what|how|why|which|in what|describe|enter|list|identify|specify|insert|write|explain|e g|example"
    r"|welche|wie|warum|beschreiben|quel|quelle|quels|quelles|comment|decrire|describa|descreva)\b"
)
_PLACEHOLDER = re.compile(r"<[^<>]+>|\[[^\[\]]+\]|\{[^{}]+\}")
_QUESTION = re.compile("[?？؟]")
_IDEOGRAPH = re.compile(f"[{IDEOGRAPHS}]")


def is_guidance(texts: list[tuple[Column, str]], *, at_scale_ends: bool) -> bool:
    """`texts` are the row's descriptions. With `at_scale_ends`, its ratings only show how far scales go."""
    prompts = [
        column.meaning
        for column, text in texts
        if _is_prompt(text) or (at_scale_ends and _explains_header(column.header, text))
    ]
    if at_scale_ends:
        return "name" in prompts or len(prompts) > 1
    return "name" in prompts and len(prompts) > 1 and 2 * len(prompts) > len(texts)


def numbers_the_columns(texts: list[str]) -> bool:
    """Whether a row reads 1, 2, 3 and so on, as under the header of many printed forms."""
    return len(texts) > 3 and all(number(text.strip("().")) == at for at, text in enumerate(texts, start=1))


def _is_prompt(text: str) -> bool:
    if _PLACEHOLDER.fullmatch(text):
        return True
    words = fold(text)
    # "Leak?" is a team's doubt, and no question to the reader.
    is_sentence = len(words.split()) > 2 or len(_IDEOGRAPH.findall(words)) > 4
    return is_sentence and bool(_QUESTION.search(text) or _INSTRUCTION.match(words))


def _explains_header(header: str, text: str) -> bool:
    words = fold(text).split()
    stems = {word[:4] for word in fold(header).split() if len(word) > 3}
    return len(words) > 4 and any(word[:4] in stems for word in words)

"""What the text of one header says, before its neighbours and its cells are considered."""

import difflib
import re
from dataclasses import dataclass, replace
from functools import lru_cache

from teams.worksheets.headers import vocabulary
from teams.worksheets.headers.vocabulary import CONCEPT_OF, IMPLIED, UNSPACED, spelling, stem
from teams.worksheets.records import ROW_FIELDS
from teams.worksheets.words import fold, phrases, without_range

# A field is known by its own label, also before the vocabulary has words for it.
_FIELD_OF = {fold(field.label): name for name, field in ROW_FIELDS.items()}
_IDEOGRAPHIC = sorted((p for p in CONCEPT_OF if re.match(f"[{UNSPACED}]", p)), key=len, reverse=True)
_TOKEN = re.compile("|".join([*_IDEOGRAPHIC, f"[{UNSPACED}]", r"\d+", rf"[^\s\d{UNSPACED}]+"]))
_WORDS = frozenset(word for phrase in CONCEPT_OF for word in phrase.split())
_RUN_TOGETHER = {phrase.replace(" ", ""): phrase for phrase in CONCEPT_OF}
_RUN_TOGETHER |= {f"potential{word}": phrase for word, phrase in _RUN_TOGETHER.items()}
_OFTEN_MISSPELT = ("S", "O", "D", "chance", "detection", "name", "effect", "cause", "function", "confidence")
_SPELLINGS = sorted(
    {"potential", "recommended", "prevention", "responsibility"}
    | {
        word
        for phrase, concept in CONCEPT_OF.items()
        for word in phrase.split()
        if concept in _OFTEN_MISSPELT and len(word) > 4 and word.isascii()
    }
)
_NOT_MISSPELT = phrases(
    "security, clause, case, affected, defection, direction, section, selection, protection, detected, model"
)
_COMPUTED = phrases(vocabulary.COMPUTED)
_RATING_OF = {"D": "D", "detection": "D", "S": "S", "O": "O", "consequence": "S", "chance": "O"}
_TEXT_INSTEAD = {"detection": "detection_control", "consequence": "effect"}
_JOINT = re.compile(r"[/&+,;|(（\n]| - | and | or ", re.IGNORECASE)
# What can be the main one of two things in a header, and what only says more about it.
_THINGS = {
    "name",
    "failure",
    "effect",
    "consequence",
    "cause",
    "item",
    "focus",
    "function",
    "control",
    "action",
}
_QUALIFIERS = {"prevention", "detection", "evidence", "after", "spoiler", "code", "higher", "lower"}


@dataclass(frozen=True, slots=True)
class Label:
    concepts: tuple[str, ...] = ()
    # As text, best first. "rpn", "risk", "priority" and "failure" are refined later.
    meanings: tuple[str, ...] = ()
    factor: str = ""  # the factor that it names
    letter: str = ""  # its one letter, where it says nothing more than "B" or "F2"
    unknown: tuple[str, ...] = ()  # words of no concept
    misspelt: bool = False
    timing: str = ""  # "current" or "proposed", where it says one of them

    @property
    def known(self) -> bool:
        return bool(self.meanings or self.factor)

    @property
    def after(self) -> bool:
        return "after" in self.concepts

    @property
    def is_rating(self) -> bool:
        """Whether it reads as a rating, if the cells agree."""
        others = {"control", "method", "confidence", "reason", "remark", "rpn", "priority", "date"}
        about_action = "action" in self.concepts and not self.after and "detection" in self.concepts
        return bool(self.factor) and not about_action and others.isdisjoint(self.concepts)


def read_label(text: str) -> Label:
    return _read_label(text[:300])


@lru_cache(maxsize=8192)
def _read_label(text: str) -> Label:
    if text.strip() in ("#", "№"):
        return Label(("code",), ("code",))
    whole = _interpret(text)
    if not whole.known and (name := _FIELD_OF.get(fold(text))):
        return Label(meanings=(name,))
    # Guidance after the name of a column: "Severity: how bad is the effect, and what controls it?"
    head = re.split(r"\n|[:(]| - ", text, maxsplit=1)[0]
    if len(whole.unknown) > 2 and head != text and (label := _interpret(head)).known:
        return label
    return _main_part(text, whole) or whole


def _main_part(text: str, whole: Label) -> Label | None:
    """A header of several parts means its first, and failing that the others: "Action / status".

    "Action status" is one part. A part in an unknown language is taken for a translation.
    """
    parts = [_interpret(part) for part in _JOINT.split(text, maxsplit=6) if fold(part)]
    known = [part for part in parts if part.concepts]
    if len(parts) < 2 or not known or not known[0].meanings or known[0].unknown:
        return None
    main, *others = known
    if not others:
        is_translated = "/" in text and not whole.factor and whole.meanings == main.meanings
        return replace(main, timing=whole.timing) if is_translated else None
    # A line may break anywhere: "Action", then "status".
    if not _JOINT.search(text.replace("\n", " ")) or {"S", "O", "D", "chance"} & set(whole.concepts):
        return None
    added = {concept for other in others for concept in other.concepts} - set(main.concepts)
    if _THINGS.isdisjoint(main.concepts) or main.meanings == ("remark",) or added & _QUALIFIERS or not added:
        return None
    if whole.meanings[:1] in (("owner_due",), ("evidence_completed",)) and main.meanings != (
        "prevention_action",
    ):
        return None
    meanings = (*main.meanings, *whole.meanings, *(m for other in others for m in other.meanings))
    return replace(main, meanings=tuple(dict.fromkeys(meanings)))


def known_words_in(text: str) -> int:
    """How many header words a text holds that are not plain ASCII."""
    words = {stem(spelling(word)) for word in re.findall(r"[^\s,;|\"()]+", text) if not word.isascii()}
    ideographic = {phrase for phrase in _IDEOGRAPHIC if len(phrase) > 1 and phrase in text}
    return len(ideographic) + sum(len(word) > 2 and word in _WORDS for word in words)


def near_header(text: str) -> str:
    usual = {fold(header): header for header in vocabulary.USUAL_HEADERS}
    close = difflib.get_close_matches(fold(without_range(text))[:40], usual, n=1, cutoff=0.8)
    return usual[close[0]] if close else ""


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=\w\w)\((?:s|n|es|en)\)|['’]s\b", "", without_range(text), flags=re.IGNORECASE)
    text = re.sub(r"^\s*\(?\d+[.)]\s*(?=\D)|(?<=[a-z]{2})(?=[A-Z])|(?<=\w)-\n(?=[a-z])", _rejoin, text)
    folded = spelling(text)
    if (unspaced := folded.replace(" ", "")) in _RUN_TOGETHER:
        return _TOKEN.findall(_RUN_TOGETHER[unspaced])
    folded = re.sub(r"\b[^\W\d](?: [^\W\d]\b){2,}", lambda letters: letters[0].replace(" ", ""), folded)
    # A Cyrillic O looks like the Latin one.
    return ["o" if word == "\u043e" else stem(word) for word in _TOKEN.findall(folded)[:40]]


def _rejoin(match: re.Match[str]) -> str:
    """Drop numbering and a hyphen at a line's end; part the words of "FailureMode"."""
    return "" if match[0] else " "


@lru_cache(maxsize=8192)
def _respelt(word: str) -> str:
    if word in _WORDS or word in _NOT_MISSPELT or not 4 < len(word) < 32:
        return word
    alike = [known for known in _SPELLINGS if known[0] == word[0] and abs(len(known) - len(word)) <= 2]
    swapped = [known for known in alike if sorted(known) == sorted(word)]
    return (swapped or difflib.get_close_matches(word, alike, n=1, cutoff=0.82) or [word])[0]


def _interpret(text: str) -> Label:
    written = _tokens(text)
    if " ".join(written) in _COMPUTED:
        return Label(("computed",), ("computed",))
    words = [_respelt(word) for word in written[:10]] + written[10:]
    concepts: list[str] = []
    unknown: list[str] = []
    at = 0
    while at < len(words):
        # The longest phrase wins, so that "failure mode" is not "failure" and "mode".
        length = next((n for n in (4, 3, 2, 1) if " ".join(words[at : at + n]) in CONCEPT_OF), 0)
        if not length:
            unknown.append(words[at])
        elif (concept := CONCEPT_OF[" ".join(words[at : at + length])]) != "filler":
            concepts += [IMPLIED[concept], concept] if concept in IMPLIED else [concept]
        at += length or 1
    if "further" in concepts:
        concepts = [concept for concept in concepts if concept != "further"]
        concepts += ["proposed"] if {"control", "action"}.intersection(concepts) else []
    timings = {"current", "proposed"}.intersection(concepts)
    concepts = [concept for concept in concepts if concept not in timings]
    timing = timings.pop() if len(timings) == 1 else ""
    letters = [word for word in unknown if len(word) == 1 and word.isascii() and word.isalpha()]
    unknown = [word for word in unknown if word not in letters and not word.isdigit()]
    factor = next((key for concept, key in _RATING_OF.items() if concept in concepts), "")
    letter = ""
    beside_letter = {"after", "result", "action", "confidence", "reason", "why", "expert"}
    if not factor and letters and set(concepts) <= beside_letter and not _is_abbreviation(text):
        standard = [letter for letter in letters if letter in "sod"]
        if standard and len(unknown) <= 2 and len(letters) <= 2:
            factor = standard[0].upper()
        elif len(letters) == 1 and not unknown:
            letter = letters[0]
    if (factor or letter) and text.endswith(("'", "’", "′")):
        concepts.append("after")
    meanings = _meanings(concepts, timing, bool(unknown), bool(factor))
    return Label(tuple(concepts), meanings, factor, letter, tuple(unknown), words != written, timing)


def _is_abbreviation(text: str) -> bool:
    """Whether two letters stand for two words, as in "R/D", and not for one factor, as in "B/S"."""
    pair = re.fullmatch(r"([a-z]) ?[/&] ?([a-z])", text.strip().lower())
    same = zip(*vocabulary.LETTER_SETS[:5], strict=True)
    return pair is not None and not any(set(pair.groups()) <= set(letters) for letters in same)


def _meanings(concepts: list[str], timing: str, has_unknown: bool, has_factor: bool) -> tuple[str, ...]:
    has = set(concepts)
    for meaning in ("rpn", "priority", "confidence"):
        if meaning in has:
            return (meaning,)
    if "why" in has and has & {"cause", "failure", "name"} and not has_factor:
        return ("cause",)
    if "reason" in has or ("remark" in has and has_factor):
        return ("reason",)
    if "remark" in has:
        return ("remark",)
    if of_action := _action_details(has):
        return of_action
    if measures := _measures(has, timing):
        return measures
    if has_factor:
        return tuple(meaning for concept, meaning in _TEXT_INSTEAD.items() if concept in has)
    return _description_meanings(concepts, has_unknown)


def _action_details(has: set[str]) -> tuple[str, ...]:
    dated = bool(has & {"due", "date", "completed"})
    if has & {"S", "O", "D", "chance", "code", "spoiler"}:
        return ()
    if "action" not in has and has & {"name", "effect", "cause", "system", "item"}:
        return ()  # "System owner"
    if "evidence" in has:
        return ("evidence_completed",) if dated else ("evidence",)
    if "owner" in has:
        return ("owner_due",) if dated else ("owner",)
    if "status" in has:
        return ("status",)
    if dated:
        return ("completed_on",) if "completed" in has and "due" not in has else ("due", "completed_on")
    return ("evidence",) if {"action", "result"} <= has and "detection" not in has else ()


def _measures(has: set[str], timing: str) -> tuple[str, ...]:
    """A control or an action. Where the words allow both, `form_order` decides."""
    detects = bool(has & {"detection", "D", "detection_control"})
    prevents = bool(has & {"prevention", "prevention_control"}) or has == {"control", "O"}
    action = "detection_action" if detects and not prevents else "prevention_action"
    # The one column of controls on older forms is what the detection rating judges.
    control = "prevention_control" if prevents else "detection_control"
    is_action = "action" in has and has.isdisjoint({"S", "O", "D", "chance", "code", "spoiler"})
    is_control = (
        prevents
        or "detection_control" in has
        or (detects and bool(has & {"control", "method"}))
        or ("control" in has and has.isdisjoint({"S", "O", "spoiler"}))
    )
    if not (is_action or is_control) or {"action", "after", "detection"} <= has:
        return ()
    if timing == "proposed" or "after" in has:
        return (action,)
    if timing == "current" or "control" in has or not is_action:
        either = is_action or has & {"prevention_control", "detection_control"}
        return (control, action) if either else (control,)
    return (action,)


def _description_meanings(concepts: list[str], has_unknown: bool) -> tuple[str, ...]:
    has = set(concepts)
    chain = [concept for concept in concepts if concept in ("effect", "cause")]
    if has & {"higher", "lower"} and not chain and "name" not in has:
        return ("system",) if has.isdisjoint({"function", "lower"}) else ("remark",)
    if "focus" in has and not chain and "name" not in has and has != {"focus", "code"}:
        if "function" in has and concepts[0] == "function":
            return ("function",)
        return ("item", "function") if "function" in has else ("item",)
    if "spoiler" in has or has & {"owner", "status", "date", "due"}:
        return ()
    if "code" in has:
        return ("code",) if has <= {"code", "name", "failure", "risk"} and not has_unknown else ()
    if "expert" in has:
        return ("expert",)
    if chain or "name" in has:
        return (*chain[:1], *(["name"] if "name" in has else []))
    if "classification" in has:
        return ("classification",) if has == {"classification"} else ()
    broad = tuple(c for c in concepts if c in ("system", "item", "function", "requirement"))
    if "failure" in has:
        return ("failure",)
    return broad or (("risk",) if "risk" in has else ())

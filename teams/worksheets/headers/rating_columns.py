"""Settles which columns hold ratings: of which factor, by which expert, before or after action."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from teams.common.limits import MAX_EXPERTS, MAX_FACTORS
from teams.worksheets.headers import vocabulary
from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.headers.labels import read_label
from teams.worksheets.meanings import ACTION_MEANINGS, AFTER_MEANINGS, RATING_MEANINGS, STANDARD_FACTORS
from teams.worksheets.notices import NoticeLog, quoted
from teams.worksheets.words import fold, phrases, stated_range, without_range

_MEANING_OF = {key: meaning for meaning, key in RATING_MEANINGS.items() if key}
_TEAM = phrases(vocabulary.TEAM_WORDS)
_AVERAGES = phrases(vocabulary.AVERAGE_WORDS)
_RATING_WORDS = phrases("rating, ratings, rank, ranking, score, index, value, level, scale, points, of, by")
_BEFORE = phrases("current, initial, original, before, pre, existing, avant, vor, antes")
_LATER = phrases("2, final, target, future, planned, forecast")


def factor_name(header: str) -> str:
    """The name in a header such as "Cost rating (1-10)"."""
    text = re.sub(r"[(\[]\s*[)\]]", " ", without_range(header))
    words = text.split()
    while len(words) > 1 and fold(words[-1]) in ("", "rating", "score", "scale", "after", "action"):
        words.pop()
    return " ".join(words).strip(" -:,")


class RatingColumns:
    def __init__(
        self, drafts: list[ColumnCandidate], project_factors: Mapping[str, str], log: NoticeLog
    ) -> None:
        self.drafts, self.log = drafts, log
        self.names = dict(STANDARD_FACTORS) | dict(project_factors)
        self._keys = {fold(key): key for key in project_factors if key not in STANDARD_FACTORS}
        self._keys |= {fold(name): key for key, name in self.names.items()}
        self._project_keys = set(project_factors)
        self._lettered = {d.group for d in drafts if d.heading.text == "A"}  # experts A, B, C, D
        self._actions = [d.index for d in drafts if self._is_action(d)]

    def settle(self) -> None:
        claims: dict[str, list[ColumnCandidate]] = defaultdict(list)
        for draft in self.drafts:
            if factor := self._factor_of(draft):
                claims[factor].append(draft)
        self._add_letters(claims)
        recurring = Counter(
            qualifier for group in claims.values() for qualifier in {fold(draft.qualifier) for draft in group}
        )
        for factor, group in list(claims.items()):
            self._settle_factor(factor, sorted(group, key=lambda d: d.index), recurring, len(claims))
        for draft in self.drafts:
            if draft.is_open and self._is_other_factor(draft):
                self._settle_other_factor(draft)

    def key_for(self, name: str, wish: str = "") -> str:
        if fold(name) not in self._keys:
            if len(self.names) > 3 * MAX_FACTORS:
                raise self.log.refusal(f"The sheet has more than the limit of {MAX_FACTORS} factors.")
            initials = "".join(word[0] for word in fold(name).split() if word.isascii()).upper()
            wishes = [wish, initials[:1], initials[:3], *(f"F{n}" for n in range(4, len(self.names) + 6))]
            key = next(key for key in wishes if key[:1].isalpha() and key not in self.names)
            self.names[key], self._keys[fold(name)] = name, key
        return self._keys[fold(name)]

    @staticmethod
    def _is_action(draft: ColumnCandidate) -> bool:
        meaning = draft.column.meaning or next(iter(draft.label.meanings), "")
        return (
            meaning in ACTION_MEANINGS
            and ("action" in meaning or "evidence" in meaning)
            and not draft.holds_levels
        )

    def _factor_of(self, draft: ColumnCandidate) -> str:
        """The factor that a column's header names. Also notes its qualifier."""
        label, text = draft.label, draft.heading.text
        over = read_label(draft.group)
        group_factor = self._project_factor(draft.group) or (over.factor if over.is_rating else "")
        if draft.chosen:
            meaning = draft.column.meaning
            if meaning not in RATING_MEANINGS and meaning not in AFTER_MEANINGS:
                return ""
            draft.qualifier = text if group_factor else qualifier_of(text) or draft.group
            name = factor_name(draft.column.header) or f"Column {draft.column.letter}"
            return (RATING_MEANINGS | AFTER_MEANINGS)[meaning] or self._other_key(name, draft)
        if not draft.is_open:
            return ""
        if draft.content != "text" and (key := self._project_factor(text)):
            return key
        own_meaning = {"rpn", "risk", "priority", "computed", "confidence", "reason", "remark"} & set(
            label.meanings
        )
        is_under_factor = group_factor and not own_meaning and draft.content != "text"
        is_name = not label.is_rating or (len(text) == 1 and draft.group in self._lettered)
        if is_under_factor and is_name and (draft.holds_levels or not label.known):
            draft.qualifier = "" if fold(text) in _RATING_WORDS else text
            return group_factor
        if not label.is_rating or ({"S", "O"} <= set(label.concepts)):
            return ""
        if "spoiler" in label.concepts and not stated_range(text):
            return ""
        if draft.content == "text" and not self._could_be_words(draft):
            return ""
        draft.qualifier = qualifier_of(text) or draft.group
        return label.factor

    def _project_factor(self, header: str) -> str:
        name = fold(factor_name(header))
        key = self._keys.get(name) or self._keys.get(re.sub(r"^(new|revised|residual) ", "", name), "")
        return (
            key
            if key in self._project_keys and (key not in STANDARD_FACTORS or not read_label(name).factor)
            else ""
        )

    def _other_key(self, name: str, draft: ColumnCandidate) -> str:
        """The key for a column that the user made a factor, which is never one of S, O and D."""
        if draft.stated_factor:
            name, wish = draft.stated_factor
            key = self.key_for(name, wish)
            return self.key_for(f"{name} ({wish})", wish) if key in STANDARD_FACTORS else key
        key = self.key_for(re.sub(r"(?i)^(new|revised|residual) ", "", name))
        return self.key_for(f"{name} ({draft.column.letter})") if key in STANDARD_FACTORS else key

    @staticmethod
    def _could_be_words(draft: ColumnCandidate) -> bool:
        """Whether short texts under a header that only ever means a rating are the words of a scale."""
        short = sum(map(len, draft.values)) <= 24 * len(draft.values)
        return short and not draft.label.meanings and not draft.label.unknown

    def _add_letters(self, claims: dict[str, list[ColumnCandidate]]) -> None:
        lettered = [d for d in self.drafts if d.is_open and d.label.letter and not d.label.meanings]
        claimed = {draft for group in claims.values() for draft in group}
        lettered = [d for d in lettered if d not in claimed and d.content != "text"]
        present = {draft.label.letter for draft in lettered}
        found = {
            factor
            for factor, group in claims.items()
            if any(not d.label.meanings or d.holds_levels for d in group)
        }

        def gained(letters: str) -> dict[str, str]:
            return {
                c: factor
                for c, factor in zip(letters, "SOD", strict=True)
                if c in present and factor not in found
            }

        factor_of = max(map(gained, vocabulary.LETTER_SETS), key=len)
        if len(factor_of) + len(found) >= 2:
            for draft in lettered:
                if draft.label.letter in factor_of:
                    draft.qualifier = (
                        "".join(filter(str.isdigit, without_range(draft.heading.text))) or draft.group
                    )
                    claims[factor_of[draft.label.letter]].append(draft)

    def _settle_factor(
        self, factor: str, group: list[ColumnCandidate], recurring: Counter[str], factors: int
    ) -> None:
        if any(d.content == "numbers" or not d.label.meanings or d.chosen for d in group):
            # Beside a sure column, one headed "Detection" or "Consequence" with no numbers is text.
            first_action = min(self._actions, default=len(self.drafts) + group[-1].index)
            sure = [
                d for d in group if d.chosen or d.content == "numbers" or not d.label.meanings or d.qualifier
            ]
            if any(d.index < first_action for d in sure):
                group = [d for d in group if d in sure or d.index > first_action]
        if len(group) > 2 * MAX_EXPERTS:
            raise self.log.refusal(f"The sheet has more than the limit of {MAX_EXPERTS} experts.")
        start = group[0].index
        marked = [d for d in group if self._is_after(d, start)]
        before = [d for d in group if d not in marked]
        if not before and not marked[0].chosen:
            before, marked = marked[:1], marked[1:]
        for draft in before:
            if not draft.chosen and len(before) > 1 and set(fold(draft.qualifier).split()) & _AVERAGES:
                draft.settle("computed")
        before = [d for d in before if d.column.meaning != "computed"]
        if self._are_experts(before, recurring, factors):
            self._settle_experts(factor, before)
        elif before:
            marked += self._settle_single(factor, before)
        marked.sort(key=lambda d: (not d.chosen, d.content == "text", d.index))
        for draft in marked[:1]:
            self._take(draft, factor, after=True, doubt=draft.column.doubt)
        for draft in marked[1:]:
            draft.settle("extra", f"is one more {self.names[factor]} after action. It is kept as text")

    def _is_after(self, draft: ColumnCandidate, start: int) -> bool:
        if draft.chosen:
            return draft.column.meaning in AFTER_MEANINGS
        marked = draft.label.after or any(read_label(group).after for group in draft.heading.groups)
        return marked or any(start < action < draft.index for action in self._actions)

    def _are_experts(self, group: list[ColumnCandidate], recurring: Counter[str], factors: int) -> bool:
        if len(group) < 2:
            return False
        if all(draft.chosen for draft in group):
            return True
        adjacent = group[-1].index - group[0].index == len(group) - 1
        names = {fold(draft.qualifier) for draft in group}
        if len(names) == 1:
            return adjacent and len({(d.heading.text, d.holds_levels) for d in group}) == 1
        if any(set(name.split()) & _BEFORE for name in names):
            return False
        between = [d for d in self.drafts if group[0].index < d.index < group[1].index]
        if len(group) == 2 and names <= {"1", "2"} and any("rpn" in d.label.meanings for d in between):
            return False
        numbered = any(character.isdigit() for name in names for character in name)
        people = [name for name in names if name and (recurring[name] > 1 or numbered or factors == 1)]
        return len(people) >= 2 or (adjacent and "" not in names and bool(group[0].group))

    def _settle_experts(self, factor: str, group: list[ColumnCandidate]) -> None:
        names = Counter(fold(draft.qualifier) for draft in group)
        for position, draft in enumerate(group, 1):
            name, doubt = draft.qualifier, ""
            if names[fold(name)] > 1:
                name = str(position)
                doubt = (
                    ""
                    if draft.chosen
                    else f"repeats a header, and was read as the ratings of expert {position}"
                )
            elif not name or set(fold(name).split()) <= _TEAM:
                name, doubt = "", "" if name else "names no expert, and was read as the team's agreed value"
            self._take(draft, factor, doubt=doubt)
            draft.column.expert = f"Expert {name}" if name.isdigit() else name

    def _settle_single(self, factor: str, group: list[ColumnCandidate]) -> list[ColumnCandidate]:
        """Take the best column as the rating. Returns those that look like a second rating after action."""
        best = min(
            group, key=lambda d: (not d.chosen, d.content in ("text", "letters"), bool(d.label.unknown))
        )
        if best.content == "terms":
            best = next((d for d in group if d.content == "numbers" and d.index == best.index + 1), best)
        loose = (best.label.misspelt or best.label.unknown) and not best.chosen and not best.group
        self._take(best, factor, doubt=f"was read as {self.names.get(factor, factor)}" if loose else "")
        later = []
        for draft in group:
            if draft is best:
                continue
            plain = not draft.label.unknown or fold(draft.qualifier) in _LATER
            if self._is_other_factor(draft) and draft.label.concepts != best.label.concepts:
                continue  # "Impact (1-10)" beside "Severity (1-10)"
            if draft.index > best.index + 1 and plain and draft.content in ("numbers", "empty", best.content):
                draft.column.doubt = "repeats a rating, and was read as the rating after action"
                later.append(draft)
            elif not self._is_other_factor(draft):
                draft.settle("extra", f"is kept as text, since {quoted(best.column.header)} is the rating")
        return later

    @staticmethod
    def _is_other_factor(draft: ColumnCandidate) -> bool:
        own = {"rpn", "priority", "computed", "confidence", "code"}.intersection(draft.label.meanings)
        if "risk" in draft.label.meanings and not draft.label.unknown:
            return False
        if own or draft.content in ("text", "letters") or not stated_range(draft.heading.text):
            return False
        return fold(factor_name(draft.heading.text)) not in ("", "priority", "rank", *_RATING_WORDS)

    def _settle_other_factor(self, draft: ColumnCandidate) -> None:
        key = self._other_key(factor_name(draft.heading.text), draft)
        taken = {d.column.meaning for d in self.drafts if d.column.factor == key}
        if "factor_after" not in taken:
            self._take(draft, key, after="factor" in taken)

    @staticmethod
    def _take(draft: ColumnCandidate, factor: str, *, after: bool = False, doubt: str = "") -> None:
        draft.settle(_MEANING_OF.get(factor, "factor") + ("_after" if after else ""), doubt)
        draft.column.factor = factor


def qualifier_of(header: str) -> str:
    """What is left of a header without its factor: "Severity (Design)" gives "Design", and "S2" gives "2"."""
    text = re.sub(r"\(\s*[SOD]\s*\)", " ", without_range(header))
    named = False

    def without_factor(match: re.Match[str]) -> str:
        nonlocal named
        label = read_label(match[0])
        if len(match[0]) > 1 and label.factor and not label.unknown:
            named = True
            return " "
        about = fold(match[0]) in _RATING_WORDS or label.meanings in (("confidence",), ("reason",))
        return " " if about else match[0]

    text = re.sub(r"[^\W\d_]+", without_factor, text)
    if not named:
        text = re.sub(r"(?<![^\W\d_])[SODsod](?![^\W\d_])", " ", text, count=1)
    return " ".join(re.sub(r"[()\[\]_]", " ", text).split()).strip(" -:,./#")

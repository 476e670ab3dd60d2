"""Settles which columns hold ratings: of which factor, by which expert, before or after action.

Each column claims the factor that its header, or the group above it, names. Of a factor's columns, those that
say so or stand beyond the actions are after action. The rest are either one for each expert, told apart by
their qualifiers ("S Ann", "S Bo"), or rivals, of which the best is the rating. The file's own RPN chooses
between rivals, and shows the column of a factor that no header names.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from teams.common.limits import MAX_EXPERTS, MAX_FACTORS
from teams.worksheets.headers import vocabulary
from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.headers.labels import read_label
from teams.worksheets.headers.products import factors_of, is_product
from teams.worksheets.languages import cell_words
from teams.worksheets.meanings import (
    ACTION_MEANINGS,
    AFTER_MEANINGS,
    RATING_MEANINGS,
    STANDARD_FACTORS,
    factor_label,
)
from teams.worksheets.notices import NoticeLog, quoted
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, phrases, stated_range, without_range

TOO_MANY_EXPERTS = gettext_noop("The sheet has more than the limit of %(limit)s experts.")
_MEANING_OF = {key: meaning for meaning, key in RATING_MEANINGS.items() if key}
_TEAM = phrases(vocabulary.TEAM_WORDS)
_AVERAGES = cell_words("average")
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
        self, candidates: list[ColumnCandidate], project_factors: Mapping[str, str], log: NoticeLog
    ) -> None:
        self.candidates, self.log = candidates, log
        self.names = dict(STANDARD_FACTORS) | dict(project_factors)
        self._keys = {fold(key): key for key in project_factors if key not in STANDARD_FACTORS}
        self._keys |= {fold(name): key for key, name in self.names.items()}
        self._project_keys = set(project_factors)
        self._lettered = {c.group for c in candidates if c.heading.text == "A"}  # experts A, B, C, D
        self._actions = [c.index for c in candidates if self._is_action(c)]

    def settle(self) -> None:
        claims: dict[str, list[ColumnCandidate]] = defaultdict(list)
        for candidate in self.candidates:
            if factor := self._factor_of(candidate):
                claims[factor].append(candidate)
        self._add_letters(claims)
        self._follow_rpn(claims)
        # A qualifier that comes back under several factors is likely a person.
        recurring = Counter(
            qualifier
            for group in claims.values()
            for qualifier in {fold(candidate.qualifier) for candidate in group}
        )
        for factor, group in list(claims.items()):
            self._settle_factor(factor, sorted(group, key=lambda c: c.index), recurring, len(claims))
        for candidate in self.candidates:
            if candidate.is_open and self._is_other_factor(candidate):
                self._settle_other_factor(candidate)

    def key_for(self, name: str, wish: str = "") -> str:
        if fold(name) not in self._keys:
            if len(self.names) > 3 * MAX_FACTORS:
                raise self.log.refusal(
                    gettext_noop("The sheet has more than the limit of %(limit)s factors."), MAX_FACTORS
                )
            initials = "".join(word[0] for word in fold(name).split() if word.isascii()).upper()
            wishes = [wish, initials[:1], initials[:3], *(f"F{n}" for n in range(4, len(self.names) + 6))]
            key = next(key for key in wishes if key[:1].isalpha() and key not in self.names)
            self.names[key], self._keys[fold(name)] = name, key
        return self._keys[fold(name)]

    @staticmethod
    def _is_action(candidate: ColumnCandidate) -> bool:
        meaning = candidate.column.meaning or next(iter(candidate.label.meanings), "")
        return (
            meaning in ACTION_MEANINGS
            and ("action" in meaning or "evidence" in meaning)
            and not candidate.holds_levels
        )

    def _factor_of(self, candidate: ColumnCandidate) -> str:
        """The factor that a column's header names. Also notes its qualifier."""
        label, text = candidate.label, candidate.heading.text
        over = read_label(candidate.group)
        group_factor = self._project_factor(candidate.group) or (over.factor if over.is_rating else "")
        if candidate.chosen:
            meaning = candidate.column.meaning
            if meaning not in RATING_MEANINGS and meaning not in AFTER_MEANINGS:
                return ""
            candidate.qualifier = text if group_factor else qualifier_of(text) or candidate.group
            name = factor_name(candidate.column.header) or f"Column {candidate.column.letter}"
            return (RATING_MEANINGS | AFTER_MEANINGS)[meaning] or self._other_key(name, candidate)
        if not candidate.is_open:
            return ""
        if candidate.content != "text" and (key := self._project_factor(text)):
            return key
        own_meaning = {"rpn", "risk", "priority", "computed", "confidence", "reason", "remark"} & set(
            label.meanings
        )
        is_under_factor = group_factor and not own_meaning and candidate.content != "text"
        is_name = not label.is_rating or (len(text) == 1 and candidate.group in self._lettered)
        if is_under_factor and is_name and (candidate.holds_levels or not label.known):
            candidate.qualifier = "" if fold(text) in _RATING_WORDS else text
            return group_factor
        if not label.is_rating or ({"S", "O"} <= set(label.concepts)):
            return ""
        if "spoiler" in label.concepts and not stated_range(text):
            return ""
        if candidate.content == "text" and not self._could_be_words(candidate):
            return ""
        candidate.qualifier = qualifier_of(text) or candidate.group
        return label.factor

    def _project_factor(self, header: str) -> str:
        name = fold(factor_name(header))
        key = self._keys.get(name) or self._keys.get(re.sub(r"^(new|revised|residual) ", "", name), "")
        return (
            key
            if key in self._project_keys and (key not in STANDARD_FACTORS or not read_label(name).factor)
            else ""
        )

    def _other_key(self, name: str, candidate: ColumnCandidate) -> str:
        """The key for a column that the user made a factor, which is never one of S, O and D."""
        if candidate.stated_factor:
            name, wish = candidate.stated_factor
            key = self.key_for(name, wish)
            return self.key_for(f"{name} ({wish})", wish) if key in STANDARD_FACTORS else key
        key = self.key_for(re.sub(r"(?i)^(new|revised|residual) ", "", name))
        return self.key_for(f"{name} ({candidate.column.letter})") if key in STANDARD_FACTORS else key

    @staticmethod
    def _could_be_words(candidate: ColumnCandidate) -> bool:
        """Whether short texts under a header that only ever means a rating are the words of a scale."""
        short = sum(map(len, candidate.values)) <= 24 * len(candidate.values)
        return short and not candidate.label.meanings and not candidate.label.unknown

    def _add_letters(self, claims: dict[str, list[ColumnCandidate]]) -> None:
        """Claim columns headed B, A, E or the like, by the set of letters that supplies most factors."""
        lettered = [c for c in self.candidates if c.is_open and c.label.letter and not c.label.meanings]
        claimed = {candidate for group in claims.values() for candidate in group}
        lettered = [c for c in lettered if c not in claimed and c.content != "text"]
        lettered = [c for c in lettered if not self._multiplies_neighbours(c)]
        present = {candidate.label.letter for candidate in lettered}
        found = {
            factor
            for factor, group in claims.items()
            if any(not c.label.meanings or c.holds_levels for c in group)
        }

        def gained(letters: str) -> dict[str, str]:
            return {
                c: factor
                for c, factor in zip(letters, "SOD", strict=True)
                if c in present and factor not in found
            }

        factor_of = max(map(gained, vocabulary.LETTER_SETS), key=len)
        if len(factor_of) + len(found) >= 2:
            for candidate in lettered:
                if candidate.label.letter in factor_of:
                    candidate.qualifier = (
                        "".join(filter(str.isdigit, without_range(candidate.heading.text))) or candidate.group
                    )
                    claims[factor_of[candidate.label.letter]].append(candidate)

    def _multiplies_neighbours(self, candidate: ColumnCandidate) -> bool:
        """In "G, P, R", the R is Italian for detection, or else the risk G × P."""
        if candidate.label.letter in "".join(vocabulary.LETTER_SETS[:3]):
            return False  # a usual letter is a rating, even if it happens to be a product
        left = [c.first_rows for c in self.candidates if 0 < candidate.index - c.index <= 2]
        return is_product(candidate.first_rows, left)

    def _follow_rpn(self, claims: dict[str, list[ColumnCandidate]]) -> None:
        """Mark the columns that the first RPN multiplies. One that has no factor gets the one left over."""
        rpn = next((c for c in self.candidates if c.label.meanings == ("rpn",)), None)
        if rpn is None or rpn.says_after:
            return
        factor_of = {candidate: factor for factor, group in claims.items() for candidate in group}
        possible = [
            c
            for c in self.candidates
            if c.content == "numbers" and not c.says_after
            if c in factor_of or (c.is_open and not c.label.meanings and c.heading.text)
        ]
        possible.sort(key=lambda c: (c.index > rpn.index, abs(c.index - rpn.index)))
        proven = [possible[at] for at in factors_of(rpn.first_rows, [c.first_rows for c in possible])]
        for candidate in proven:
            candidate.in_rpn = True
        unnamed = [candidate for candidate in proven if candidate not in factor_of]
        missing = [
            key for key in STANDARD_FACTORS if not any(c.content != "empty" for c in claims.get(key, ()))
        ]
        if len(proven) == 3 and len(unnamed) == len(missing) == 1 and not self._is_other_factor(unnamed[0]):
            doubt = gettext_noop(
                "Column %(column)s was read as %(name)s, since the file's RPN is its product with the other "
                "two ratings."
            )
            self._take(unnamed[0], missing[0], doubt=doubt, name=factor_label(self.names[missing[0]]))
            claims.pop(missing[0], None)

    def _settle_factor(
        self, factor: str, group: list[ColumnCandidate], recurring: Counter[str], factors: int
    ) -> None:
        if any(c.content == "numbers" or not c.label.meanings or c.chosen for c in group):
            # Beside a sure column, one headed "Detection" or "Consequence" with no numbers is text.
            first_action = min(self._actions, default=len(self.candidates) + group[-1].index)
            sure = [
                c for c in group if c.chosen or c.content == "numbers" or not c.label.meanings or c.qualifier
            ]
            if any(c.index < first_action for c in sure):
                group = [c for c in group if c in sure or c.index > first_action]
        if len(group) > 2 * MAX_EXPERTS:
            raise self.log.refusal(TOO_MANY_EXPERTS, MAX_EXPERTS)
        start = group[0].index
        marked = [c for c in group if self._is_after(c, start)]
        before = [c for c in group if c not in marked]
        if not before and not marked[0].chosen:  # a factor needs a rating before it can have one after
            before, marked = marked[:1], marked[1:]
        for candidate in before:
            if (
                not candidate.chosen
                and len(before) > 1
                and set(fold(candidate.qualifier).split()) & _AVERAGES
            ):
                candidate.settle("computed")
        before = [c for c in before if c.column.meaning != "computed"]
        if self._are_experts(before, recurring, factors):
            self._settle_experts(factor, before)
        elif before:
            marked += self._settle_single(factor, before)
        marked.sort(key=lambda c: (not c.chosen, c.content == "text", c.content == "empty", c.index))
        for candidate in marked[:1]:
            self._take(candidate, factor, after=True, doubt=candidate.column.doubt)
        for candidate in marked[1:]:
            doubt = gettext_noop("Column %(column)s is one more %(factor)s after action. It is kept as text.")
            candidate.settle("extra", doubt, factor=factor_label(self.names[factor]))

    def _is_after(self, candidate: ColumnCandidate, start: int) -> bool:
        if candidate.chosen:
            return candidate.column.meaning in AFTER_MEANINGS
        return candidate.says_after or any(start < action < candidate.index for action in self._actions)

    def _are_experts(self, group: list[ColumnCandidate], recurring: Counter[str], factors: int) -> bool:
        if len(group) < 2:
            return False
        if all(candidate.chosen for candidate in group):
            return True
        adjacent = group[-1].index - group[0].index == len(group) - 1
        names = {fold(candidate.qualifier) for candidate in group}
        if len(names) == 1:
            return adjacent and len({(c.heading.text, c.holds_levels) for c in group}) == 1
        if any(set(name.split()) & _BEFORE for name in names):
            return False
        # "S1 … RPN … S2" is before and after, not two experts.
        between = [c for c in self.candidates if group[0].index < c.index < group[1].index]
        if len(group) == 2 and names <= {"1", "2"} and any("rpn" in c.label.meanings for c in between):
            return False
        numbered = any(character.isdigit() for name in names for character in name)
        people = [name for name in names if name and (recurring[name] > 1 or numbered or factors == 1)]
        return len(people) >= 2 or (adjacent and "" not in names and bool(group[0].group))

    def _settle_experts(self, factor: str, group: list[ColumnCandidate]) -> None:
        names = Counter(fold(candidate.qualifier) for candidate in group)
        for position, candidate in enumerate(group, 1):
            name, doubt = candidate.qualifier, ""
            if names[fold(name)] > 1:
                name = str(position)
                if not candidate.chosen:
                    doubt = gettext_noop(
                        "Column %(column)s repeats a header, and was read as the ratings of expert "
                        "%(number)s."
                    )
            elif not name:
                doubt = gettext_noop(
                    "Column %(column)s names no expert, and was read as the team's agreed value."
                )
            elif set(fold(name).split()) <= _TEAM:
                name = ""
            self._take(candidate, factor, doubt=doubt, number=position)
            candidate.column.expert = f"Expert {name}" if name.isdigit() else name

    def _settle_single(self, factor: str, group: list[ColumnCandidate]) -> list[ColumnCandidate]:
        """Take the best column as the rating. Returns those that look like a second rating after action."""
        best = min(
            group, key=lambda c: (not c.chosen, c.content in ("text", "letters"), bool(c.label.unknown))
        )
        if best.content == "terms":
            best = next((c for c in group if c.content == "numbers" and c.index == best.index + 1), best)
        loose = (best.label.misspelt or best.label.unknown) and not best.chosen and not best.group
        doubt = gettext_noop("Column %(column)s was read as %(name)s.") if loose else ""
        proven = next((c for c in group if c.in_rpn and _is_rival(c, best)), None)
        if proven and not best.chosen and not best.in_rpn:
            best = proven
            doubt = gettext_noop("Column %(column)s was read as %(name)s, since the file's RPN uses it.")
        self._take(best, factor, doubt=doubt, name=factor_label(self.names.get(factor, factor)))
        later = []
        for candidate in group:
            if candidate is best:
                continue
            plain = not candidate.label.unknown or fold(candidate.qualifier) in _LATER
            if self._is_other_factor(candidate) and candidate.label.concepts != best.label.concepts:
                continue  # "Impact (1-10)" beside "Severity (1-10)"
            if (
                candidate.index > best.index + 1
                and plain
                and not (best.in_rpn and _is_rival(candidate, best))
                and candidate.content in ("numbers", "empty", best.content)
            ):
                candidate.column.doubt = gettext_noop(
                    "Column %(column)s repeats a rating, and was read as the rating after action."
                )
                later.append(candidate)
            elif not self._is_other_factor(candidate):
                doubt = gettext_noop("Column %(column)s is kept as text, since %(header)s is the rating.")
                candidate.settle("extra", doubt, header=quoted(best.column.header))
        return later

    @staticmethod
    def _is_other_factor(candidate: ColumnCandidate) -> bool:
        own = {"rpn", "priority", "computed", "confidence", "code"}.intersection(candidate.label.meanings)
        if "risk" in candidate.label.meanings and not candidate.label.unknown:
            return False
        if own or candidate.content in ("text", "letters") or not stated_range(candidate.heading.text):
            return False
        return fold(factor_name(candidate.heading.text)) not in ("", "priority", "rank", *_RATING_WORDS)

    def _settle_other_factor(self, candidate: ColumnCandidate) -> None:
        key = self._other_key(factor_name(candidate.heading.text), candidate)
        taken = {c.column.meaning for c in self.candidates if c.column.factor == key}
        if "factor_after" not in taken:
            self._take(candidate, key, after="factor" in taken)

    @staticmethod
    def _take(
        candidate: ColumnCandidate, factor: str, *, after: bool = False, doubt: str = "", **values: object
    ) -> None:
        candidate.settle(_MEANING_OF.get(factor, "factor") + ("_after" if after else ""), doubt, **values)
        candidate.column.factor = factor


def _is_rival(one: ColumnCandidate, other: ColumnCandidate) -> bool:
    """Whether two headers name a factor in different words, unlike a rating and its repeat after action."""
    if fold(one.qualifier) in _LATER or not one.label.concepts:
        return False
    if not other.label.concepts:
        return one.index < other.index
    return _wording(one) != _wording(other)


def _wording(candidate: ColumnCandidate) -> set[str]:
    """The words that tell a header from its rivals. "Sev" is the same word as "Severity"."""
    words = fold(candidate.heading.text).split()
    return {word[:3] for word in words if len(word) > 1 and read_label(word).factor} | {
        *candidate.label.unknown
    }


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

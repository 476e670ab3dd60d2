"""Tells an erased person's name from the same word used for something or someone else.

A name is replaced only where a name belongs, never in running text. Within a project no two members have
one name at one time, and the history records each renaming. So it is known whose name it was.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet

from teams.importing.matching import name_key
from teams.models import Event, Project
from teams.projects.members import CHANGED
from teams.worksheets.headers.header_markers import AS_WRITTEN

# Stored as a name and compared with names, so it is never translated.
STAND_IN = "Erased person"
# The labels of a title block's lines that list people.
_PEOPLE_LABEL = re.compile(
    r"\b(by|team|members?|participants?|experts?|facilitators?|moderator|authors?|owner|leader|lead|engineer"
    r"|coordinator|approver|responsible|responsibility|ersteller|bearbeiter|teilnehmer|verantwortlich\w*)\b",
    re.IGNORECASE,
)
_SEPARATORS = ",;/&\n，、،"


def renamings(project: Project) -> QuerySet[Event]:
    """Newest first."""
    return project.events.filter(verb=CHANGED, subject="name").order_by("-pk")


@dataclass(frozen=True)
class Names:
    """The names in use at one moment. Each method returns its text with stand-ins for the erased ones."""

    # By `name_key`. None for a name that is someone else's.
    stand_ins: Mapping[str, str | None]
    spellings: Collection[str]
    factors: Collection[str]

    def whole(self, name: str) -> str:
        return self.stand_ins.get(name_key(name)) or name

    def in_list(self, text: str) -> str:
        """For a field of people, such as "Ann Lee, Bo (Quality)". "Ann" alone is not in that list."""
        return self._listed.sub(lambda found: found[1] + self.whole(found[2]), text)

    def in_title(self, label: str, text: str) -> str:
        return self.in_list(text) if _PEOPLE_LABEL.search(label) else text

    def in_extra(self, header: str, text: str) -> tuple[str, str]:
        """An import keeps a rating that it cannot read as text, under or after its expert's name."""
        if not header.endswith(AS_WRITTEN):
            return header, text
        column = self._word.sub(lambda found: self.unless_factor(found[0]), header.removesuffix(AS_WRITTEN))
        return column + AS_WRITTEN, self._speaker.sub(lambda found: self.whole(found[0]), text)

    def unless_factor(self, name: str) -> str:
        return name if name_key(name) in self.factors else self.whole(name)

    def are_in(self, text: str) -> bool:
        """Whether an erased name is a word of the text. It may mean something else there."""
        return any(self.whole(name) != name for name in self._word.findall(text))

    @cached_property
    def _any(self) -> str:
        # Longest first, and other people's too, so that "Lee" is not found in "Lee, Ann".
        names = sorted(self.spellings, key=len, reverse=True)
        return "|".join(r"\s+".join(map(re.escape, name.split())) for name in names)

    @cached_property
    def _listed(self) -> re.Pattern[str]:
        start, end = rf"(?:^|[{_SEPARATORS}<]| and ) *", rf" *(?:$|[{_SEPARATORS}(<>])| and "
        return re.compile(f"({start})({self._any})(?={end})", re.IGNORECASE)

    @cached_property
    def _word(self) -> re.Pattern[str]:
        return re.compile(rf"(?<!\w)(?:{self._any})(?!\w)", re.IGNORECASE)

    @cached_property
    def _speaker(self) -> re.Pattern[str]:
        return re.compile(f"^(?:{self._any})(?=: )", re.IGNORECASE | re.MULTILINE)


class NameHistory:
    """Who was called what in a project, and when. Make it before any member is renamed."""

    def __init__(
        self, project: Project, *, stand_ins: Mapping[int, str], stand_in: str, aliases: Iterable[str]
    ) -> None:
        """`stand_ins` is by the id of each erased member. `stand_in` is for the account's `aliases`."""
        members = dict(project.members.values_list("name", "pk"))
        holders = {name_key(name): stand_ins.get(pk) for name, pk in members.items()}
        # Every name that the person has had, with what replaces it.
        self.own = dict.fromkeys(filter(str.strip, aliases), stand_in)
        self.own |= {name: stand_ins[pk] for name, pk in members.items() if pk in stand_ins}
        # By the id of each event that renamed one of their memberships.
        self.renamed: dict[int, str] = {}
        self._moments: list[datetime] = []
        periods, spellings = [dict(holders)], {*members, *self.own}
        for event in renamings(project):
            holders[name_key(event.before)] = holder = holders.pop(name_key(event.after), None)
            if holder:
                self.own[event.before] = self.renamed[event.pk] = holder
            spellings.add(event.before)
            self._moments.append(event.at)
            periods.append(dict(holders))
        unheld = {name_key(name): replacement for name, replacement in self.own.items()}
        factors = {name_key(word) for pair in project.factors.values_list("key", "name") for word in pair}
        self._periods = [Names(unheld | held, set(filter(str.strip, spellings)), factors) for held in periods]
        self.now = self._periods[0]

    def at(self, moment: datetime) -> Names:
        return self._periods[sum(renamed_at >= moment for renamed_at in self._moments)]

"""Takes the names off an anonymous project's ratings.

An alias for each expert would not do: a weight, an absence or one telling reason would give away all of
that expert's ratings. So each cell's ratings are dealt afresh to stand-in members, and the file says no more
than the project's pages do.
"""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, groupby, islice
from typing import Any

from django.utils import timezone

from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import FIRST_STAND_IN, Snapshot
from analysis.results.stored_text import WEIGHTS_LEFT_OUT
from teams.models import Project, Rating, Role

Row = dict[str, Any]


class StandIns:
    def __init__(self, project: Project) -> None:
        self.random = secrets.SystemRandom()
        self.members = list(project.members.all())
        self.opinions = [
            {"importance": member.importance, "comparisons": member.comparisons}
            for member in self.members
            if member.importance or member.comparisons
        ]
        raters = Rating.objects.revealed(project).values("member").distinct().count()
        needed = max(raters, len(self.opinions), int(project.suggestions.exists()))
        self.ids = range(FIRST_STAND_IN, FIRST_STAND_IN + needed)
        self.revealed_at = dict(project.rounds.values_list("pk", "revealed_at"))

    def member_rows(self, named: Iterable[Row]) -> Iterator[Row]:
        """The members without their opinions on the factors, and then the stand-ins with them."""
        blank: Row = {"importance": {}, "comparisons": {}}
        yield from (row | blank for row in named)
        opinions = self.opinions + [blank] * (len(self.ids) - len(self.opinions))
        self.random.shuffle(opinions)
        taken = {member.name.casefold() for member in self.members}
        names = (f"Anonymous expert {number}" for number in count(1))
        free = islice((name for name in names if name.casefold() not in taken), len(self.ids))
        # As removed members, they keep their ratings and no round waits for them.
        target = {
            "role": Role.EXPERT,
            "rates": True,
            "removed_at": timezone.now(),
            "weight": 1.0,
            "profile": {},
        }
        for pk, name, opinion in zip(self.ids, free, opinions, strict=True):
            yield {"id": pk, "name": name, **target, **opinion}

    def ratings(self, by_cell: Iterable[Row]) -> Iterator[Row]:
        for _cell, group in groupby(by_cell, lambda row: (row["mode"], row["factor"])):
            rows = list(group)
            # A member has one rating a round in a cell, and one that counts.
            counted = [row for row in rows if row["counts"]]
            used = defaultdict(set)
            for row, pk in zip(counted, self.random.sample(self.ids, len(counted)), strict=True):
                row["member"] = pk
                used[row["round"]].add(pk)
            for row in (row for row in rows if not row["counts"]):
                row["member"] = self.random.choice([pk for pk in self.ids if pk not in used[row["round"]]])
                used[row["round"]].add(row["member"])
            for row in sorted(rows, key=lambda row: (row["round"], row["member"])):
                yield row | {"given_at": self.revealed_at[row["round"]]}

    def suggestions(self, rows: Iterable[Row]) -> Iterator[Row]:
        return (row | {"member": self.ids[0]} for row in rows)

    def run(self, row: Row) -> Row:
        ranking = self.ranking(
            RankingResults.from_bytes(row["results"], Snapshot.from_bytes(row["snapshot"]))
        )
        return row | {"snapshot": ranking.snapshot.to_bytes(), "results": ranking.to_bytes()}

    def ranking(self, ranking: RankingResults) -> RankingResults:
        snapshot = ranking.snapshot.with_stand_ins()
        if not ranking.snapshot.has_equal_experts:
            snapshot = replace(snapshot, notes=[*snapshot.notes, WEIGHTS_LEFT_OUT])
        return replace(ranking.without_split_classes(), snapshot=snapshot)

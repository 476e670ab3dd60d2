"""Random changes to a linked worksheet, with the rules checked after each. WALK_SEEDS=200 goes further."""

import os
import random

import pytest

from analysis.runs.snapshots import take_snapshot
from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.models import AgreedValue, Effect, FailureEffect, Rating
from teams.rating.questions import questions_of
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.rounds import open_round_of
from tests.support.cast import client_of

SEEDS, STEPS = int(os.environ.get("WALK_SEEDS", 3)), 70
WORDS = {
    "system": ["", "Line", "Press"],
    "item": ["Press", "press", "Wash", ""],
    "function": ["", "", "Seat it"],
    "name": ["Cracked", "cracked", "Loose", "Bent"],
    "effect": ["Leak", "LEAK", "Noise", "Scrap", "Leak\nNoise", ""],
}
OTHER_LEVELS = {"O": 3, "D": 5}  # so that a row is ranked as soon as it has a severity
CHAIN = ("system", "item", "function", "requirement", "name", "effect")


def plain(text):
    return " ".join(text.lower().split())


class State:
    """The tables as they stand, read and resolved without the code under test."""

    def __init__(self, project):
        self.rows, self.failures = project.modes.in_bulk(), project.failures.in_bulk()
        self.elements, self.functions = project.elements.in_bulk(), project.functions.in_bulk()
        self.effects = Effect.objects.filter(project=project).in_bulk()
        self.links = list(FailureEffect.objects.values_list("failure", "effect"))
        self.active = [row for row in self.rows.values() if not row.archived_at]
        self.cells = {}
        ratings = Rating.objects.filter(counts=True, factor__key="S").exclude(level=None)
        for pk, member, level in ratings.order_by("member").values_list("mode", "member", "level"):
            self.cells.setdefault(pk, []).append((member, level))
        for pk, level in AgreedValue.objects.filter(factor__key="S").values_list("mode", "level"):
            self.cells[pk] = [("agreed", level)]

    def named(self, failure):
        return [effect for each, effect in self.links if each == failure]

    def above(self, failure):
        return {row.failure_id for row in self.active if failure and row.lower_failure_id == failure}

    def reaching(self, failure):
        return set(self.named(failure)).union(*map(self.reaching, self.above(failure)))

    def cell(self, row):
        rated = [self.cells[pk] for pk in sorted(self.reaching(row.failure_id)) if pk in self.cells]
        return self.cells.get(row.pk) or max(rated, key=team_value, default=[])

    def shown(self, row):
        return [plain(getattr(row, name)) for name in (*CHAIN, "cause")], self.cell(row)

    def is_in_net(self, row):
        return bool(row.lower_failure_id) or any(
            row.failure_id and row.failure_id in (each.failure_id, each.lower_failure_id)
            for each in self.rows.values()
            if each.lower_failure_id
        )

    def check_chain(self, row):
        failure = self.failures[row.failure_id]
        element, function = self.elements.get(failure.element_id), self.functions.get(failure.function_id)
        parent = element and self.elements.get(element.parent_id)
        assert not function or function.element_id == failure.element_id
        place = (plain(row.system), plain(row.item))
        assert place in [(plain(str(parent or "")), plain(str(element or ""))), (plain(str(element)), "")]
        assert plain(row.function) == plain(function.text if function else "")
        assert plain(row.name) == plain(failure.name)
        effects = [self.effects[pk] for pk in self.named(failure.pk)]
        causing = [self.failures[pk] for pk in self.above(failure.pk)]
        names = " ".join(each.name for each in effects + causing)
        assert sorted(plain(row.effect).split()) == sorted(plain(names).split())
        lower = self.failures.get(row.lower_failure_id)
        assert not lower or plain(row.cause) == plain(lower.name)
        used = [failure, element, parent, function, lower, self.elements.get(row.work_element_id), *effects]
        assert not any(each.archived_at for each in used if each)


def team_value(cell):
    return int(sum(level for _, level in cell) / len(cell) + 0.5) if cell else None


class Walk:
    def __init__(self, cast, seed):
        self.cast, self.dice, self.client = cast, random.Random(seed), client_of(cast.facilitator)
        self.state, self.log = State(cast.project), []

    def send(self, method, path, **body):
        address = f"/api/v1/projects/{self.cast.project.pk}/{path}"
        reply = getattr(self.client, method)(address, body, content_type="application/json")
        self.log.append((method, path, body, reply.status_code))
        assert reply.status_code in (200, 201, 204, 400, 409)
        return reply.status_code < 300

    def pick(self, kind, *more):
        return self.dice.choice([*getattr(self.state, kind), *more] or [None])

    def texts(self, count):
        return {name: self.dice.choice(WORDS[name]) for name in self.dice.sample(list(WORDS), count)}

    def level(self):
        return self.dice.choice([4, 7, 8, 9])

    def step(self):
        """Each act may return a further check of the states before and after it."""
        acts = [self.add, self.edit, self.paste, self.place, self.agree] * 3
        acts += [self.add_part, self.change_part, self.archive] * 2 + [self.link, self.merge, self.rate]
        before, check = self.state, self.dice.choice(acts)()
        self.state = after = State(self.cast.project)
        for row in after.active:
            if row.failure_id:
                after.check_chain(row)
        snapshot, _ = take_snapshot(self.cast.project.pk)
        ranked = zip(snapshot.panel.rated, snapshot.panel.team[:, 0], strict=True)
        assert {snapshot.modes[index].id: level for index, level in ranked} == {
            row.pk: team_value(cell) for row in after.active if (cell := after.cell(row))
        }
        if check:
            check(before, after)

    def add(self):
        agreed = OTHER_LEVELS | self.dice.choice([{}, {"S": self.level()}])
        failure = self.dice.choice([None, None, self.pick("failures")])
        self.send("post", "modes/", **self.texts(5), agreed=agreed, failure=failure)
        return lambda before, after: check_edits(before, after, {})

    def edit(self):
        pk, texts = self.pick("rows"), self.texts(self.dice.choice([1, 1, 2]))
        agreed = self.dice.choice([{}, {"S": self.level()}])
        is_saved = self.send("patch", f"modes/{pk}/", **texts, agreed=agreed)

        def check(before, after):
            check_edits(before, after, {pk: texts} if is_saved else {})
            if is_saved and agreed and not after.rows[pk].archived_at:
                assert after.cell(after.rows[pk]) == [("agreed", agreed["S"])]

        return check

    def paste(self):
        column = self.dice.choice(list(WORDS))
        rows = self.dice.sample(list(self.state.rows), 3)
        texts = {pk: {column: self.dice.choice(WORDS[column])} for pk in rows}
        self.log.append(("paste", texts))
        try:
            edit_cells(
                actor=self.cast.facilitator, edits=[Edit(pk, column, texts[pk][column]) for pk in rows]
            )
        except RefusedError:
            texts = {}
        return lambda before, after: check_edits(before, after, texts)

    def place(self):
        links = {
            "failure": self.pick("failures", None),
            "lower_failure": self.pick("failures", None),
            "work_element": self.pick("elements", None),
            "archived": False,
        }
        chosen = self.dice.sample(list(links.items()), self.dice.choice([1, 2, 3]))
        self.send("patch", f"modes/{self.pick('rows')}/", **dict(chosen))

    def agree(self):
        if pk := self.pick("effects"):
            self.send("patch", f"effects/{pk}/", severity=self.dice.choice([None, 4, 7, 8, 9]))

    def part(self):
        texts, element = self.texts(5), self.pick("elements", None)
        effects = [pk for pk in (self.pick("effects"), self.pick("effects")) if pk]
        return self.dice.choice(
            [
                ("elements", {"name": texts["item"], "parent": element}),
                ("functions", {"text": texts["function"], "element": element}),
                ("failures", {"name": texts["name"], "effects": effects, "element": element}),
                ("effects", {"text": texts["effect"]}),
            ]
        )

    def add_part(self):
        kind, values = self.part()
        self.send("post", f"{kind}/", **values)

    def change_part(self):
        kind, values = self.part()
        if pk := self.pick(kind):
            self.send("patch", f"{kind}/{pk}/", **dict([self.dice.choice(list(values.items()))]))

    def archive(self):
        kind = self.dice.choice(["rows", "rows", "elements", "functions", "failures", "effects"])
        if pk := self.pick(kind):
            path = f"{'modes' if kind == 'rows' else kind}/{pk}/"
            self.send("patch", path, archived=not getattr(self.state, kind)[pk].archived_at)

    def link(self):
        for method in self.dice.choice([["post"], ["post"], ["delete"], ["delete", "post"]]):
            self.send(method, "link/")

        def check(before, after):
            assert list(map(before.cell, before.active)) == list(map(after.cell, after.active))

        return check

    def merge(self):
        if pk := self.pick("effects"):
            self.send("post", f"effects/{pk}/merge/", effects=[self.pick("effects")])

    def rate(self):
        """Sometimes the round stays open, so that the worksheet changes under it."""
        if not self.state.active:
            return
        round = open_round_of(self.cast.project) or self.cast.open_round()
        cells = [each.cell for each in questions_of(round) if each.factor == "S" and self.dice.random() < 0.5]
        for expert in self.cast.experts:
            answers = [RatingInput(*cell, self.dice.choice([None, 4, 7, 8, 9])) for cell in cells]
            save_answers(actor=expert, round_id=round.pk, answers=answers)
        if self.dice.random() < 0.8:
            self.send("post", f"rounds/{round.pk}/reveal/")


def check_edits(before, after, edits):
    """Edited rows say what was typed, and the others are as they were. Only a net passes a change on."""
    reaches_net = any(before.is_in_net(before.rows[pk]) for pk in edits)
    for row in before.active:
        now, typed = after.rows[row.pk], edits.get(row.pk, {})
        if not typed and not (reaches_net and before.is_in_net(row)):
            assert after.shown(now) == before.shown(row)
        for name in typed.keys() & {"name", "function"}:
            assert plain(getattr(now, name)) == plain(typed[name])
        if (
            typed
            and not reaches_net
            and "effect" not in typed
            and row.failure_id
            and row.pk not in after.cells
        ):
            assert (team_value(after.cell(now)) or 0) >= (team_value(before.cell(row)) or 0)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_rules_hold_after_every_change(cast, seed):
    walk = Walk(cast, seed)
    for mode in cast.modes:
        assert walk.send("patch", f"modes/{mode.pk}/", agreed=OTHER_LEVELS)
    assert walk.send("post", "link/")
    walk.state = State(cast.project)
    try:
        for _ in range(STEPS):
            walk.step()
    finally:
        print(*walk.log[-8:], sep="\n")

"""Builds the invented process FMEA of brake-caliper.toml, as its team would have."""

import tomllib
from collections.abc import Iterator
from datetime import date, timedelta
from importlib.resources import files
from typing import Any

from django.utils import timezone

from teams.actions.services import add_action
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import add_modes
from teams.fmea.structure import add_part, place_rows
from teams.models import Effect, Element, Failure, FailureMode, Function, Member, Project, User
from teams.projects.members import add_member
from teams.projects.services import create_project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.rounds import open_round, reveal

Table = dict[str, Any]
# A row or an effect, with what the file says of it.
Rated = tuple[FailureMode, Table]

CONTENT: Table = tomllib.loads(files("fmeaweb.examples").joinpath("brake-caliper.toml").read_text("utf-8"))
CREDIT: str = CONTENT["credit"]


def load_process_example(user: User) -> Member:
    actor = create_project(
        user=user,
        kind=Project.Kind.PROCESS,
        started_on=_day(CONTENT["started"]),
        due_on=_day(CONTENT["key_date"]),
        **{name: CONTENT[name] for name in ("name", "number", "scope", "credit", "header")},
    )
    link_worksheet(actor=actor)
    experts = {key: add_member(actor=actor, name=name) for key, name in CONTENT["experts"].items()}
    effects = {
        key: add_part(actor=actor, model=Effect, name=each["text"], viewpoint=each["viewpoint"])
        for key, each in CONTENT["effects"].items()
    }
    item = add_part(actor=actor, model=Element, name=CONTENT["item"])
    rows = [row for step in CONTENT["steps"] for row in _add_step(actor, item, step, effects)]
    _rate(actor, experts, [*((effects[key], each) for key, each in CONTENT["effects"].items()), *rows])
    for row, cause in rows:
        for action in cause.get("actions", ()):
            add_action(
                actor=actor,
                mode=row,
                owner=experts[action["owner"]] if "owner" in action else None,
                due_on=_day(action["due"]),
                completed_on=_day(action["completed"]) if "completed" in action else None,
                **_without(action, "owner", "due", "completed"),
            )
    return actor


def _add_step(actor: Member, item: Element, table: Table, effects: dict[str, Effect]) -> Iterator[Rated]:
    step = add_part(actor=actor, model=Element, parent=item, **_without(table, "work_elements", "functions"))
    work_elements = {
        name: add_part(actor=actor, model=Element, parent=step, name=name, category=category)
        for name, category in table["work_elements"].items()
    }
    failures, causes = {}, []
    for each in table["functions"]:
        element = work_elements[each["work_element"]] if "work_element" in each else step
        function = add_part(
            actor=actor, model=Function, element=element, **_without(each, "work_element", "modes")
        )
        for mode in each["modes"]:
            named = [effects[key] for key in mode.get("effects", ())]
            failure = add_part(
                actor=actor, model=Failure, function=function, name=mode["name"], effects=named
            )
            failures[failure.name] = failure
            shared = {"failure_id": failure.pk, "classification": function.special_class}
            causes += [cause | shared for cause in mode["causes"]]
    for row, cause in zip(add_modes(actor=actor, rows=causes), causes, strict=True):
        links: dict[str, Any] = {}
        if "work_element" in cause:
            links["work_element"] = work_elements[cause["work_element"]]
        if "lower_mode" in cause:
            links["lower_failure"] = failures[cause["lower_mode"]]
        if links:
            place_rows(actor=actor, rows=[row], **links)
        yield row, cause


def _rate(actor: Member, experts: dict[str, Member], rated: list[Rated]) -> None:
    round = open_round(actor=actor, title=CONTENT["round"])
    for index, (key, expert) in enumerate(experts.items()):
        answers = [
            RatingInput(
                subject.pk,
                factor,
                None if (level := table[factor].split()[index]) == "-" else int(level),
                reason=table.get("why", {}).get(key, {}).get(factor, ""),
            )
            for subject, table in rated
            for factor in "SOD"
            if factor in table
        ]
        save_answers(actor=expert, round_id=round.pk, answers=answers)
    reveal(actor=actor, round=round)
    agreed = [
        AgreedValueInput(subject.pk, factor, level, rationale)
        for subject, table in rated
        for factor, (level, rationale) in table.get("agreed", {}).items()
    ]
    agree(actor=actor, agreed_values=agreed)


def _day(days_from_today: int) -> date:
    return timezone.localdate() + timedelta(days=days_from_today)


def _without(table: Table, *names: str) -> Table:
    return {name: value for name, value in table.items() if name not in names}

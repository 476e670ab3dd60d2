"""A live workshop under load: experts join, rate every 2 s and poll as the browser does, until the reveal.

python benchmarks/workshop.py --experts 30 --seconds 30 [--postgresql] [--json]

It uses SQLite, or else DATABASE_URL and REDIS_URL if they are set. It leaves a project in that database.
"""

import argparse
import asyncio
import json
import os
import random
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from loopback import Browser, RequestError, installation

MODES = 500
RATING_SECONDS = 2.0
PULSE_SECONDS = 1.2  # as in static/js/common/server.js
JOINING_AT_ONCE = 4
GIVE_UP_SECONDS = 30

PREPARE = f"""
import json
from uuid import uuid4
from teams.models import User
from teams.accounts.services import sign_in_path
from teams.projects.invitations import invite, join_path
from teams.fmea.modes import add_modes
from teams.projects.services import create_project
from teams.rating.rounds import open_round
make_user = User.objects.create_user
actor = create_project(user=make_user(uuid4().hex), name="Workshop benchmark")
add_modes(actor=actor, rows=[
    dict(item=f"Assembly {{n // 10}}", name=f"Seal {{n}} leaks under load", effect="Oil reaches the brake",
         cause="The lip wears on a rough shaft") for n in range({MODES})
])
print(json.dumps(dict(project=actor.project_id, round=open_round(actor=actor).pk,
                      join=join_path(invite(actor=actor)), sign_in=sign_in_path(user=actor.user))))
"""
STORED = """
import json
from teams.models import Rating
ratings = Rating.objects.filter(round={round}, counts=True)
print(json.dumps(list(ratings.values_list("member__name", "mode", "factor__key", "level"))))
"""


@dataclass
class Workshop:
    url: str
    round: int
    saves: list[float] = field(default_factory=list)
    polls: list[float] = field(default_factory=list)
    acknowledged: set[tuple[str, int, str, float]] = field(default_factory=set)
    errors: list[str] = field(default_factory=list)
    revealed_at: float = 0.0
    seen_at: list[float] = field(default_factory=list)

    async def ask(
        self, browser: Browser, path: str, body: Any = None, times: list[float] | None = None
    ) -> Any:
        start = time.perf_counter()
        try:
            reply = await browser.ask(self.url + path, body)
        except RequestError as error:
            self.errors.append(str(error))
            return None
        if times is not None:
            times.append(time.perf_counter() - start)
        return reply


@dataclass
class Expert:
    name: str
    browser: Browser
    cells: list[tuple[int, str]]
    workshop: Workshop
    heard_at: float = 0.0
    knows_of_reveal: bool = False

    async def rate(self, rng: random.Random) -> None:
        workshop, due = self.workshop, time.perf_counter() + rng.uniform(0, RATING_SECONDS)
        for sequence, (mode, factor) in enumerate(self.cells, start=1):
            await asyncio.sleep(due - time.perf_counter())
            if self.knows_of_reveal:
                return
            due += RATING_SECONDS
            level = rng.randint(1, 10)
            answer = {"mode": mode, "factor": factor, "level": level, "confidence": "", "reason": ""}
            body = {"device": self.name, "answers": [answer | {"sequence": sequence}]}
            reply = await workshop.ask(
                self.browser, f"rounds/{workshop.round}/answers/", body, workshop.saves
            )
            if reply and reply["outcomes"] == ["saved"]:
                workshop.acknowledged.add((self.name, mode, factor, level))
                self.heard_at = time.perf_counter() if reply["pulse"]["round"] else 0.0
            if reply and not reply["pulse"]["round"]:
                await self.see_reveal()

    async def poll(self, rng: random.Random) -> None:
        """A save's reply carries the pulse, so the page asks only when it has heard nothing for a beat."""
        self.heard_at = time.perf_counter() - rng.uniform(0, PULSE_SECONDS)
        while not self.knows_of_reveal:
            if (wait := self.heard_at + PULSE_SECONDS - time.perf_counter()) > 0:
                await asyncio.sleep(wait)
                continue
            pulse = await self.workshop.ask(self.browser, "pulse/", times=self.workshop.polls)
            self.heard_at = time.perf_counter()
            if pulse and not pulse["round"]:
                await self.see_reveal()

    async def see_reveal(self) -> None:
        if not self.knows_of_reveal:
            self.knows_of_reveal = True
            sheet = await self.workshop.ask(self.browser, "rate/sheet/")
            if sheet and "revealed" in sheet:
                self.workshop.seen_at.append(time.perf_counter())


async def join(workshop: Workshop, port: int, link: str, number: int, door: asyncio.Semaphore) -> Expert:
    browser, name = Browser(port), f"Expert {number}"
    async with door:
        await browser.get(link)
        await browser.submit(link, {"name": name})
        sheet = await browser.ask(workshop.url + "rate/sheet/")
    cells = [(mode["id"], factor["key"]) for mode in sheet["modes"] for factor in sheet["factors"]]
    # They start at different modes, so that the ranking after the reveal has work to do.
    start = number * 9 % len(cells)
    return Expert(name, browser, cells[start:] + cells[:start], workshop)


async def facilitate(workshop: Workshop, browser: Browser, seconds: float) -> None:
    """Watch the dashboard's progress, and then reveal."""
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        await asyncio.sleep(min(PULSE_SECONDS, end - time.perf_counter()))
        await workshop.ask(browser, "pulse/")
        await browser.get(workshop.url + "progress/")
    workshop.revealed_at = time.perf_counter()
    await browser.submit(f"{workshop.url}rounds/{workshop.round}/reveal/", {})


async def hold(port: int, prepared: dict[str, Any], experts: int, seconds: float) -> Workshop:
    workshop = Workshop(f"/projects/{prepared['project']}/", prepared["round"])
    facilitator, door, rng = Browser(port), asyncio.Semaphore(JOINING_AT_ONCE), random.Random(0)
    await facilitator.sign_in(prepared["sign_in"])
    await facilitator.get(workshop.url)
    team = await asyncio.gather(*(join(workshop, port, prepared["join"], n, door) for n in range(experts)))
    tasks = [asyncio.create_task(work(rng)) for expert in team for work in (expert.rate, expert.poll)]
    await facilitate(workshop, facilitator, seconds)
    await asyncio.wait(tasks, timeout=GIVE_UP_SECONDS)
    workshop.errors += ["An expert never saw the reveal"] * (experts - len(workshop.seen_at))
    return workshop


def measure(experts: int, seconds: float, *, postgresql: bool) -> dict[str, Any]:
    with installation(postgresql=postgresql) as (site, port):
        prepared = json.loads(site.python(PREPARE))
        workshop = asyncio.run(hold(port, prepared, experts, seconds))
        stored = {tuple(row) for row in json.loads(site.python(STORED.format(**prepared)))}
    for error in sorted(set(workshop.errors)):
        print(f"Error: {error}")
    return {
        "acknowledged": len(workshop.acknowledged),
        "stored": len(stored & workshop.acknowledged),
        "errors": len(workshop.errors),
        "save_p95_ms": round(1000 * np.percentile(workshop.saves, 95), 1),
        "baseline_p95_ms": round(1000 * np.percentile(workshop.polls, 95), 1),
        "reveal_seen_s": round(max(workshop.seen_at, default=time.perf_counter()) - workshop.revealed_at, 2),
        "save_median_ms": round(1000 * np.median(workshop.saves), 1),
        "baseline_median_ms": round(1000 * np.median(workshop.polls), 1),
        "database": "postgresql" if postgresql or os.environ.get("DATABASE_URL") else "sqlite",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--experts", type=int, default=30, choices=range(1, 201), metavar="1..200")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--postgresql", action="store_true", help="start a PostgreSQL and a Redis of its own")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    figures = measure(options.experts, max(options.seconds, RATING_SECONDS), postgresql=options.postgresql)
    print(json.dumps(figures) if options.json else "\n".join(f"{k:20}{v}" for k, v in figures.items()))


if __name__ == "__main__":
    main()

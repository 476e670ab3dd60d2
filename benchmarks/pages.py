"""The main pages at growing sizes, and the way from a reveal to results, for docs/performance.md.

python benchmarks/pages.py [--modes 200 2000 20000] [--linked] [--postgresql]

Stability is cut to 20 draws, so these times say nothing of how long its ranges take to appear.
"""

import argparse
import asyncio
import json
import time
from functools import partial
from statistics import median
from typing import Any

from loopback import Browser, Installation, installation

EXPERTS = 10
REVEALED_MODES = 1_000
REPEATS = 3
DRAWS = 20

# A project with one open round that every expert has answered in full.
PREPARE = """
import json
from uuid import uuid4
import numpy as np
from teams.fmea.linking import link_worksheet
from teams.models import Rating, User
from teams.accounts.services import sign_in_path
from teams.projects.members import add_member
from teams.fmea.modes import add_modes
from teams.projects.services import create_project
from teams.rating.questions import questions_of
from teams.rating.rounds import open_round
make_user = User.objects.create_user
actor = create_project(user=make_user(uuid4().hex), name="Pages benchmark")
modes = add_modes(actor=actor, rows=[
    dict(item=f"Assembly {{n // 10}}", name=f"Seal {{n // 3 if {linked} else n}} leaks under load",
         effect=f"Oil reaches brake {{n % ({modes} // 10 + 1)}}" if {linked} else "Oil reaches the brake",
         cause="The lip wears on a rough shaft") for n in range({modes})
])
if {linked}:
    link_worksheet(actor=actor)
experts = [add_member(actor=actor, name=f"Expert {{n}}", user=make_user(uuid4().hex))
           for n in range({experts})]
round, rng = open_round(actor=actor), np.random.default_rng(0)
factors = dict(actor.project.factors.values_list("key", "pk"))
cells = [question.cell for question in questions_of(round)]
truth = rng.integers(1, 11, len(cells))
for expert in experts:
    levels = np.clip(np.rint(truth + rng.normal(0, 1, truth.shape)), 1, 10).tolist()
    Rating.objects.bulk_create((
        Rating(round_id=round.pk, member_id=expert.pk, mode_id=pk, factor_id=factors[key], level=level)
        for (pk, key), level in zip(cells, levels)
    ), batch_size=2000)
print(json.dumps(dict(project=actor.project_id, round=round.pk, mode=modes[0].pk,
                      facilitator=sign_in_path(user=actor.user),
                      expert=sign_in_path(user=experts[0].user))))
"""
WHILE_OPEN = {"Rating sheet": "rate/sheet/", "Progress": "progress/", "Open round": "rounds/{round}/"}
ONCE_RANKED = {
    "Overview": "",
    "Worksheet rows": "worksheet/rows/",
    "Revealed round": "rounds/{round}/",
    "Worth discussing": "agenda/",
    "Results": "results/",
    "Agreement": "results/agreement/",
    "Working": "results/working/?method=rough_grp",
    "One failure mode": "modes/{mode}/",
    "Actions": "actions/",
    "History": "history/",
}


async def seconds_to_load(browser: Browser, path: str) -> float:
    times = []
    for _repeat in range(REPEATS):
        start = time.perf_counter()
        await browser.get(path)
        times.append(time.perf_counter() - start)
    return median(times)


async def wait_until_idle(browser: Browser, path: str, marker: bytes, pause: float) -> None:
    while marker in await browser.get(path):
        await asyncio.sleep(pause)


async def visit(port: int, prepared: dict[str, Any], *, with_pages: bool) -> dict[str, float]:
    home, facilitator, expert = f"/projects/{prepared['project']}/", Browser(port), Browser(port)
    await facilitator.sign_in(prepared["facilitator"])
    await facilitator.get(home + "team/")
    await expert.sign_in(prepared["expert"])
    times = {}
    for name, path in WHILE_OPEN.items() if with_pages else ():
        browser = expert if path.startswith("rate/") else facilitator
        times[name] = await seconds_to_load(browser, home + path.format(**prepared))
    start = time.perf_counter()
    await facilitator.submit(f"{home}rounds/{prepared['round']}/reveal/", {})
    # The results page asks again every 0.3 s while it is marked so.
    await wait_until_idle(facilitator, home + "results/", b'data-busy="soon"', 0.3)
    times["From the reveal to the results"] = time.perf_counter() - start
    await wait_until_idle(facilitator, home + "results/", b"data-busy", 2)
    for name, path in ONCE_RANKED.items() if with_pages else ():
        times[name] = await seconds_to_load(facilitator, home + path.format(**prepared))
    return times


def measure(
    site: Installation, port: int, modes: int, *, linked: bool, with_pages: bool = True
) -> dict[str, float]:
    prepared = json.loads(site.python(PREPARE.format(modes=modes, experts=EXPERTS, linked=linked)))
    return asyncio.run(visit(port, prepared, with_pages=with_pages))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--modes", type=int, nargs="+", default=[200, 2_000, 20_000])
    parser.add_argument("--linked", action="store_true", help="three causes a mode, and ten rows an effect")
    parser.add_argument("--postgresql", action="store_true", help="start a PostgreSQL and a Redis of its own")
    options = parser.parse_args()
    # Stability is a job of its own, which these pages only have to wait for.
    with installation(postgresql=options.postgresql, FMEAWEB_STABILITY_DRAWS=str(DRAWS)) as (site, port):
        print(f"Stability is cut to {DRAWS} draws.\n", flush=True)
        timed = partial(measure, site, port, linked=options.linked)
        timed(20, with_pages=False)  # the first ranking pays for the imports
        reveals = [timed(REVEALED_MODES, with_pages=False) for _repeat in range(REPEATS)]
        for name in reveals[0]:
            taken = ", ".join(f"{each[name]:.2f}" for each in reveals)
            print(f"{name}, {REVEALED_MODES:,} modes by {EXPERTS} experts: {taken} s\n", flush=True)
        columns = [timed(modes) for modes in options.modes]
    sizes = " | ".join(f"{modes:,} modes" for modes in options.modes)
    print(f"| Milliseconds | {sizes} | Last ÷ the one before |\n|---|{'--:|' * (len(columns) + 1)}")
    for name in columns[0]:
        cells = " | ".join(f"{1000 * column[name]:,.0f}" for column in columns)
        print(f"| {name} | {cells} | {columns[-1][name] / columns[-2:][0][name]:.1f} |")


if __name__ == "__main__":
    main()

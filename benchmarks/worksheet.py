"""The worksheet in Chromium at two sizes: opening it, scrolling it, and a keystroke.

python benchmarks/worksheet.py [--rows 200 20000] [--postgresql]

Opening ends when the first screenful is painted. A scroll is a jump to a far place, and a keystroke is a
letter and Enter in a cause; each ends when the grid has been laid out. The last two lines have no target.
"""

import argparse
import json
import random
import string
import time
from statistics import median

from loopback import Installation, installation
from playwright.sync_api import Browser, Page, expect, sync_playwright

from tests.support.needs import chromium_path

TURNS, OPENINGS, SCROLLS, KEYSTROKES = 3, 3, 15, 5

# Four causes a failure mode and ten modes a step, with agreed levels and shared effects.
PREPARE = """
import json
from uuid import uuid4
from teams.models import AgreedValue, User
from teams.accounts.services import sign_in_path
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import add_modes
from teams.projects.services import create_project
actor = create_project(user=User.objects.create_user(uuid4().hex), name="Worksheet benchmark")
rows = add_modes(actor=actor, link=False, rows=[
    dict(item=f"Step {{n // 40}}", function=f"Seat seal {{n // 8}}", name=f"Seal {{n // 4}} leaks under load",
         effect=f"Oil reaches brake {{n // 4 % 50}}", cause=f"The lip wears on rough shaft {{n}}")
    for n in range({rows})
])
factors = list(actor.project.factors.all())
AgreedValue.objects.bulk_create((
    AgreedValue(mode=row, factor=factor, level=1 + (n // 4 if factor.key == "S" else n) % 10)
    for n, row in enumerate(rows) for factor in factors
), batch_size=2000)
link_worksheet(actor=actor)
print(json.dumps(dict(project=actor.project_id, sign_in=sign_in_path(user=actor.user))))
"""
WATCH = """
new MutationObserver((_changes, observer) => {
  if (!document.querySelector("#grid td")) return;
  observer.disconnect();
  requestAnimationFrame(() => setTimeout(() => (window.opened = performance.now())));
}).observe(document, {childList: true, subtree: true});
window.keyTime = 0;
addEventListener("keydown", () => (window.keyStart = performance.now()), true);
addEventListener("keydown", () => {
  document.body.getBoundingClientRect();
  window.keyTime += performance.now() - window.keyStart;
});
"""
SCROLL = """share => {
  const sheet = document.querySelector(".sheet");
  const start = performance.now();
  sheet.scrollTop = share * (sheet.scrollHeight - sheet.clientHeight);
  sheet.dispatchEvent(new Event("scroll"));
  sheet.getBoundingClientRect();
  return performance.now() - start;
}"""


def wait_until_saved(page: Page) -> None:
    expect(page.locator("#grid-status")).to_contain_text("· Saved", timeout=300_000)


def prepare(browser: Browser, site: Installation, port: int, rows: int) -> tuple[Page, str]:
    prepared, origin = json.loads(site.python(PREPARE.format(rows=rows))), f"http://127.0.0.1:{port}"
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(300_000)
    page.add_init_script(WATCH)
    page.goto(origin + prepared["sign_in"])
    return page, f"{origin}/projects/{prepared['project']}/worksheet/"


def measure(page: Page, address: str) -> dict[str, float]:
    openings, loads, keys, saves = [], [], [], []
    for _repeat in range(OPENINGS):
        page.goto(address)
        wait_until_saved(page)
        loads.append(page.evaluate("performance.now()"))
        openings.append(page.evaluate("new Promise(done => setTimeout(() => done(window.opened), 200))"))
    scrolls = [page.evaluate(SCROLL, step * 0.38 % 1) for step in range(1, SCROLLS + 1)]
    page.evaluate(SCROLL, 0.5)
    page.locator("td[data-column=cause]").nth(10).click()
    for letter in random.choices(string.ascii_lowercase, k=KEYSTROKES):
        page.evaluate("window.keyTime = 0")
        start = time.perf_counter()
        page.keyboard.type(f"{letter}\n")
        keys.append(page.evaluate("window.keyTime"))
        wait_until_saved(page)
        saves.append(1000 * (time.perf_counter() - start))
    page.goto("about:blank")
    times = {"Opening": openings, "Scrolling": scrolls, "A keystroke": keys}
    times |= {"Until every row has come": loads, "Until a keystroke is saved": saves}
    return {name: median(values) for name, values in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, nargs=2, default=[200, 20_000])
    parser.add_argument("--postgresql", action="store_true", help="start a PostgreSQL and a Redis of its own")
    options = parser.parse_args()
    with (
        installation(postgresql=options.postgresql, FMEAWEB_STABILITY_DRAWS="20") as (site, port),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=["--disable-gpu"])
        sizes = [prepare(browser, site, port, rows) for rows in options.rows]
        # The sizes take turns and each keeps its best median, so that a busy minute flatters neither.
        turns = [[measure(*size) for size in sizes] for _turn in range(TURNS)]
    small, large = (
        {name: min(turn[name] for turn in size) for name in size[0]} for size in zip(*turns, strict=True)
    )
    print(
        f"| Milliseconds | {options.rows[0]:,} rows | {options.rows[1]:,} rows | Ratio |\n|---|--:|--:|--:|"
    )
    for name, few in small.items():
        print(f"| {name} | {few:,.0f} | {large[name]:,.0f} | {large[name] / few:.1f} |")


if __name__ == "__main__":
    main()

"""The pages without what Safari 15.0, Chrome 100 or Firefox 100 lack, by MDN's compatibility data."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import test_grid, test_import, test_reliability, test_workshop

STATIC = Path(__file__).parents[2] / "static"
MISSING = {
    "window": "structuredClone reportError requestIdleCallback BroadcastChannel SubmitEvent Iterator",
    "AbortSignal": "timeout any",
    "AbortSignal.prototype": "reason throwIfAborted",
    "Array": "fromAsync",
    "Array.prototype": "at findLast findLastIndex toSorted toReversed toSpliced with",
    "String.prototype": "at isWellFormed toWellFormed",
    "Object": "hasOwn groupBy",
    "Map": "groupBy",
    "Set.prototype": "union intersection difference isSubsetOf",
    "Promise": "withResolvers try",
    "RegExp": "escape",
    "URL": "canParse parse",
    "URLSearchParams.prototype": "size",
    "Crypto.prototype": "randomUUID",
    "Document": "parseHTMLUnsafe",
    "Document.prototype": "startViewTransition moveBefore",
    "Element.prototype": "ariaLabel role checkVisibility moveBefore setHTMLUnsafe",
    "HTMLElement.prototype": "inert popover showPopover",
    "HTMLFormElement.prototype": "requestSubmit",
    "HTMLDialogElement.prototype": "show showModal close open returnValue",
    "SubmitEvent.prototype": "submitter",
}
# A stylesheet cannot be made to forget, so these are searched for. Inside @supports they are welcome.
NEWER_CSS = r"""
    :has\( | color-mix\( | light-dark\( | okl(ab|ch)\( | \d[dsl]v[hw]\b | \dlh\b | subgrid | &
    | @(container|layer|scope|property) | @media[^{]*[<>] | overflow-wrap:\ anywhere | overflow:\ clip
    | (align-items|justify-content):\ (start|end) | text-wrap
"""
# Syntax cannot be removed either: lookbehind, static blocks, and await outside a function.
NEWER_SYNTAX = r"\(\?<[=!]|static \{|^await "


@pytest.fixture
def first_script():
    return "".join(
        f"delete {owner}.{name};" for owner, names in reversed(MISSING.items()) for name in names.split()
    )


@pytest.mark.parametrize(
    "story",
    [
        test_workshop.test_a_phone_shows_one_mode_with_large_targets_and_follows_the_facilitator,
        test_workshop.test_two_rounds_narrow_the_spread_and_end_in_agreement,
        test_reliability.test_build_a_system_and_show_the_evidence,
    ],
    ids=["phone", "htmx", "system"],
)
def test_a_team_can_work(facilitator, visitors, story):
    assert facilitator.evaluate("[typeof AbortSignal.timeout, typeof [].at]") == ["undefined"] * 2
    story(facilitator, visitors)


def test_the_grid_works(facilitator):
    test_grid.test_rows_are_moved_duplicated_archived_searched_and_grouped(facilitator)


def test_a_conflict_is_decided(facilitator, visitors, demo):
    test_grid.test_the_second_of_two_editors_is_told_and_chooses(facilitator, visitors, demo)


def test_enter_updates_an_import_preview_in_place(facilitator):
    page = facilitator
    page.get_by_role("link", name="Start from a file").click()
    test_import.upload(page, test_import.AWKWARD.replace("Haeuf.", "Occurrence"))
    page.get_by_label("A", exact=True).fill("10")
    page.get_by_label("B", exact=True).fill("6")
    page.evaluate("window.isSamePage = true")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Create the project")).to_be_enabled()
    assert page.evaluate("window.isSamePage")


def test_the_api_reference_runs_with_what_chrome_and_firefox_100_have(facilitator, demo):
    # Both have these two, which only Safari 15.0 lacks.
    facilitator.context.add_init_script(
        """Object.hasOwn = (it, key) => ({}).hasOwnProperty.call(it, key);
        var value = function (at) { return this[at < 0 ? this.length + at : at]; };
        Object.defineProperty(Array.prototype, "at", { value })"""
    )
    facilitator.goto(f"{demo.url}/api/v1/docs/")
    facilitator.locator(".opblock").first.click()
    expect(facilitator.get_by_role("button", name="Try it out")).to_be_visible()


def test_the_api_reference_offers_its_description_where_it_cannot_run(facilitator, demo):
    facilitator.route("**/swagger-ui-bundle.js", lambda route: route.abort())
    facilitator.goto(f"{demo.url}/api/v1/docs/")
    expect(facilitator.get_by_role("link", name="This browser is too old")).to_be_visible()


@pytest.mark.parametrize(
    ("kind", "newer"), [("css", f"(?x){NEWER_CSS}"), ("js", NEWER_SYNTAX)], ids=["css", "js"]
)
def test_no_file_needs_newer_syntax(kind, newer):
    lines = [line for path in STATIC.rglob(f"*.{kind}") for line in path.read_text().splitlines()]
    assert lines
    assert [line for line in lines if re.search(newer, line) and "@supports" not in line] == []

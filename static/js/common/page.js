// What every page does: menus, confirmations, copying, and parts that keep themselves up to date.

import "./compatibility.js";
import "./once.js";
import "./sidebar.js";
import { watchPulse } from "./server.js";

document.addEventListener("click", async ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
  target.closest("[data-close]")?.closest("dialog").close();
  const copier = target.closest("[data-copy]");
  if (copier) {
    // The clipboard API needs HTTPS, which a laptop in a meeting room does not have.
    copier.closest(".card").querySelector("input[readonly]").select();
    if (navigator.clipboard) await navigator.clipboard.writeText(copier.dataset.copy);
    else document.execCommand("copy");
    copier.textContent = gettext("Copied");
  }
});

document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") for (const menu of document.querySelectorAll(".menu[open]")) menu.open = false;
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("input", ({ target }) => {
  const companion = target.closest("[data-also-check]")?.dataset.alsoCheck;
  if (companion) document.getElementById(companion).checked = true;
  target.setAttribute("data-typed-in", "");
});

for (const current of document.querySelectorAll("main nav [aria-current]")) {
  current.parentElement.scrollLeft = current.offsetLeft - innerWidth / 2;
}

// A part with data-live="revision" is fetched again when the project moves on, and with data-busy
// at every beat. It comes from its data-source, or else from the page's own address. It is left alone
// while someone is typing in it, its menu is open, or its form is on the way.
const liveParts = () => [...document.querySelectorAll("[data-live]")];
const inUse = (part) =>
  part.querySelector("[data-typed-in], :is(input, select, textarea):focus, .menu[open], [data-sending]");
const lastSeen = new Map();
let refreshing = false;

async function refresh(parts) {
  if (refreshing || !parts.length) return;
  refreshing = true;
  try {
    const response = await fetch((parts.length === 1 && parts[0].dataset.source) || location.href);
    if (!response.ok || response.redirected) return;
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const part of parts) if (part.isConnected) replace(part, page.getElementById(part.id));
  } catch {
    // The next beat tries again.
  } finally {
    refreshing = false;
  }
}

function replace(part, fresh) {
  if (!fresh || inUse(part)) return;
  // The token differs every time. The forms keep the new one, by which the server tells a new use from a repeat.
  const token = fresh.querySelector("[name=csrfmiddlewaretoken]")?.value;
  const content = token ? fresh.outerHTML.replaceAll(token, "") : fresh.outerHTML;
  if (lastSeen.get(part.id) === content) return;
  lastSeen.set(part.id, content);
  const pairs = (selector) =>
    [...part.querySelectorAll(selector)].map((old, i) => [old, fresh.querySelectorAll(selector)[i]]);
  const scrolled = pairs(".scroll").map(([old, now]) => [now, old.scrollLeft, old.scrollTop]);
  const focused = pairs("a, button, summary, input").find(([old]) => old === document.activeElement);
  for (const [old, now] of pairs("details")) if (now) now.open = old.open;
  part.replaceWith(fresh);
  htmx.process(fresh);
  for (const [box, left, top] of scrolled) box?.scrollTo(left, top);
  if (focused?.[1]?.textContent === focused?.[0].textContent) focused?.[1].focus({ preventScroll: true });
}

if (liveParts().length) {
  const due = (part, revision) => part.hasAttribute("data-busy") || Number(part.dataset.live) !== revision;
  watchPulse(({ revision }) => refresh(liveParts().filter((part) => !inUse(part) && due(part, revision))));
  // Results that are moments away should not wait for the next beat.
  setInterval(() => refresh(liveParts().filter((part) => part.dataset.busy === "soon" && !inUse(part))), 300);
}

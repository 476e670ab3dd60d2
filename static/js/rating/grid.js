// Draws the desk's overview of a round: a line for each row or effect near the current one.

import { byId, element } from "../common/dom.js";
import { answerText, joined } from "./card.js";

const WINDOW = 100;

export function drawGrid(session, { goTo }) {
  const grid = byId("grid");
  const hadFocus = grid.contains(document.activeElement);
  const first = Math.max(0, session.modeIndex - (session.modeIndex % WINDOW) - 5);
  const waiting = new Set(session.outbox.waiting.map(({ mode, factor }) => `${mode}:${factor}`));

  function cell(mode, index, factor) {
    if (!session.factorsOf(mode).includes(factor)) return element("td");
    const key = `${mode.id}:${factor.key}`;
    const text = answerText(session.answers[key]);
    const attributes = {
      class: waiting.has(key) ? "waiting" : text ? null : "blank",
      tabindex: key === session.cell ? 0 : -1,
      "aria-label": `${mode.code ?? ""} ${factor.name}: ${text || gettext("not rated")}`,
      onclick: () => goTo(index, factor.key),
    };
    return element("td", {}, element("button", attributes, text));
  }

  const shown = session.modes.slice(first, first + WINDOW + 10);
  const rows = shown.flatMap((mode, offset) => [
    mode.failure && mode.failure !== shown[offset - 1]?.failure && heading(mode, session.factors.length + 1),
    element(
      "tr",
      { class: mode === session.mode ? "current" : null },
      lineName(mode, session.labels),
      session.factors.map((factor) => cell(mode, first + offset, factor)),
    ),
  ]);
  const heads = session.factors.map(({ key, name }) =>
    element("th", { scope: "col", class: "centre", title: name }, key),
  );
  const head = element("tr", {}, element("th", { scope: "col" }, session.labels.name), heads);
  grid.replaceChildren(element("thead", {}, head), element("tbody", {}, rows));
  if (hadFocus) focusGrid();
}

/** A failure mode stands once, above its effects and causes. */
function heading(mode, colspan) {
  const { item, name } = mode.is_effect ? mode.modes[0] : mode;
  const texts = [element("bdi", {}, name), " ", element("bdi", { class: "muted" }, item)];
  return element("tr", { class: "mode-heading" }, element("th", { colspan }, texts));
}

function lineName(mode, labels) {
  const code = element("bdi", { class: "code" }, mode.code);
  if (!mode.failure) {
    const details = (mode.item || mode.cause) && element("small", {}, joined(mode.item, mode.cause));
    return element("th", { scope: "row" }, code, " ", element("bdi", {}, mode.name), details);
  }
  const [role, text] = mode.is_effect ? [labels.effect, mode.name] : [labels.cause, mode.cause];
  const parts = [element("span", { class: "role" }, role), code, element("bdi", {}, text ?? gettext("None is named."))];
  return element("th", { scope: "row" }, element("div", { class: "linked-line" }, parts));
}

export function focusGrid() {
  byId("grid").querySelector("[tabindex='0']")?.focus();
}

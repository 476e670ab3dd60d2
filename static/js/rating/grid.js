// Draws the desk's overview of a round: a row for each failure mode near the current one.

import { byId, element } from "../common/dom.js";
import { answerText } from "./card.js";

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

  const rows = session.modes.slice(first, first + WINDOW + 10).map((mode, offset) =>
    element(
      "tr",
      { class: mode === session.mode ? "current" : null },
      element("th", { scope: "row" }, element("bdi", { class: "code" }, mode.code), " ", element("bdi", {}, mode.name)),
      session.factors.map((factor) => cell(mode, first + offset, factor)),
    ),
  );
  const heads = session.factors.map(({ key, name }) =>
    element("th", { scope: "col", class: "centre", title: name }, key),
  );
  const head = element("tr", {}, element("th", { scope: "col" }, session.labels.name), heads);
  grid.replaceChildren(element("thead", {}, head), element("tbody", {}, rows));
  if (hadFocus) focusGrid();
}

export function focusGrid() {
  byId("grid").querySelector("[tabindex='0']")?.focus();
}

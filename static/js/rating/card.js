// Draws the current row or effect, and its factor: all that a phone shows.

import { byId, element, fill } from "../common/dom.js";

// Beside each factor, what a rater needs in order to judge it. Other factors get everything.
const RELEVANT = {
  S: ["function", "requirement", "effect"],
  O: ["cause", "prevention_control"],
  D: ["cause", "detection_control"],
};
const KNOWN = Object.values(RELEVANT).flat();
const IN_HEADING = ["code", "system", "item", "name"];

/** Texts side by side, each keeping its own direction. */
export const joined = (...texts) =>
  texts.filter(Boolean).flatMap((text, index) => [index ? " · " : "", element("bdi", {}, text)]);

export function answerText(answer) {
  if (!answer) return "";
  return answer.sealed ? "✓" : (answer.level ?? "✕").toString();
}

export function drawCard(session, evidence, { choose, goTo }) {
  const { mode, factor, answer } = session;
  const place = fill(gettext("%(number)s of %(total)s"), {
    number: session.modeIndex + 1,
    total: session.modes.length,
  });
  byId("place").replaceChildren(
    ...joined(place, mode.code, mode.is_effect && gettext("Effect"), mode.system, mode.item),
  );
  byId("mode-name").textContent = mode.name ?? mode.code;
  const facts = mode.is_effect ? effectFacts(mode) : rowFacts(session);
  // A mode's causes differ in little else, so these stay beside the scale while a phone scrolls.
  const isPinned = ({ name }) =>
    mode.failure && (name === "cause" || (factor.key !== "S" && RELEVANT[factor.key]?.includes(name)));
  drawFacts(
    byId("mode-facts"),
    facts.filter((fact) => !isPinned(fact)),
  );
  drawFacts(byId("cause-facts"), facts.filter(isPinned));

  redraw(
    byId("factors"),
    session.factorsOf(mode).map(({ key, name }) => {
      const given = answerText(session.answers[`${mode.id}:${key}`]);
      const attributes = { "aria-pressed": key === factor.key, onclick: () => goTo(session.modeIndex, key) };
      return element("button", attributes, element("bdi", {}, name), given && element("b", {}, given));
    }),
  );

  const earlier = session.earlier[session.cell];
  redraw(
    byId("levels"),
    factor.scale.map((step, index) => levelButton(step, index + 1, answer, earlier, choose)).reverse(),
  );
  drawContext(session, earlier, evidence[session.cell]);

  byId("confidence").value = session.confidence;
  byId("abstain").classList.toggle("primary", answer?.level === null);
  byId("abstain").setAttribute("aria-pressed", answer?.level === null);
  byId("reason").labels[0].textContent = fill(gettext("Reason for your %(factor)s rating (optional)"), {
    factor: factor.name,
  });
  if (byId("reason").value !== session.reason) byId("reason").value = session.reason;
  byId("reason-help").hidden = Boolean(answer) || !session.reason;
  byId("previous").disabled = session.modeIndex === 0;
  byId("next").disabled =
    session.modeIndex === session.modes.length - 1 && session.tally.answered === session.tally.total;
}

function rowFacts({ mode, factor, labels }) {
  const relevant = RELEVANT[factor.key];
  const facts = Object.entries(labels)
    // That a cause has no control is itself a thing to judge by.
    .filter(([name]) => mode[name] || (mode.failure && name.endsWith("_control") && relevant?.includes(name)))
    .filter(([name]) => !IN_HEADING.includes(name))
    .map(([name, label]) => ({
      name,
      label,
      content: mode[name] ?? gettext("None is named."),
      isMuted: !mode[name] || (relevant && KNOWN.includes(name) && !relevant.includes(name)),
    }));
  return [...facts, ...mode.actions.map((content) => ({ label: gettext("Action"), content }))];
}

function effectFacts({ viewpoint, modes, more }) {
  const lines = modes.map((mode) =>
    element("li", {}, element("bdi", {}, mode.name), element("small", {}, joined(mode.item, mode.function))),
  );
  if (more) {
    const text = ngettext("and %(more)s more failure mode", "and %(more)s more failure modes", more);
    lines.push(element("li", { class: "muted" }, fill(text, { more })));
  }
  return [
    viewpoint && { label: gettext("Viewpoint"), content: viewpoint },
    { label: gettext("Effect of"), content: element("ul", { class: "effect-modes" }, lines) },
  ].filter(Boolean);
}

function drawFacts(list, facts) {
  list.hidden = !facts.length;
  list.replaceChildren(
    ...facts.flatMap(({ name, label, content, isMuted }) => [
      element("dt", {}, label),
      element("dd", { dir: "auto", class: isMuted ? "muted" : null, "data-field": name }, content),
    ]),
  );
}

function levelButton({ term, criterion }, level, answer, earlier, choose) {
  const votes = earlier?.levels.filter((given) => Math.round(given) === level).length;
  return element(
    "button",
    { "aria-pressed": answer?.level === level, "data-level": level, onclick: () => choose(level) },
    element("span", { class: "level" }, level),
    element("span", { class: "words", dir: "auto" }, element("b", {}, term), element("small", {}, criterion)),
    Math.round(earlier?.own) === level && element("span", { class: "badge accent" }, gettext("You")),
    votes > 0 &&
      element("span", { class: "badge" }, fill(ngettext("%(votes)s vote", "%(votes)s votes", votes), { votes })),
  );
}

function drawContext(session, earlier, evidence) {
  const lines = [];
  if (session.round.stage === "after")
    lines.push(element("p", {}, gettext("Rate this as it will be after the actions.")));
  if (session.mode.rows?.length > 1 && !earlier)
    lines.push(element("p", {}, gettext("You rate this effect once, for every cause that leads to it.")));
  if (session.answer?.sealed) {
    lines.push(
      element(
        "p",
        {},
        gettext("You answered this on another device. That answer counts, and stays sealed unless you give a new one."),
      ),
    );
  }
  if (evidence) lines.push(element("p", {}, evidence));
  if (earlier?.levels.length) {
    const group = fill(gettext("Last time the group gave %(levels)s."), { levels: earlier.levels.join(", ") });
    lines.push(
      element("p", {}, group, earlier.own && ` ${fill(gettext("You gave %(level)s."), { level: earlier.own })}`),
    );
    const reasons = earlier.reasons.map(({ who, level, reason }) =>
      element(
        "li",
        {},
        element("b", {}, level ?? "✕"),
        " ",
        element("bdi", {}, reason),
        who && element("bdi", { class: "muted" }, ` (${who})`),
      ),
    );
    if (reasons.length) lines.push(element("ul", {}, reasons));
  }
  byId("context").hidden = !lines.length;
  byId("context").replaceChildren(...lines);
}

/** Replace a group's buttons, keeping the keyboard's place among them. */
function redraw(group, buttons) {
  const focused = [...group.children].indexOf(document.activeElement);
  group.replaceChildren(...buttons);
  buttons[focused]?.focus({ preventScroll: true });
}

// The rating page: loads the round, takes answers, and follows the facilitator.

import { byId, element, fill } from "../common/dom.js";
import { ask, watchPulse } from "../common/server.js";
import { drawCard } from "./card.js";
import { drawGrid, focusGrid } from "./grid.js";
import { Outbox } from "./outbox.js";
import { Session } from "./session.js";
import "./suggest.js";
import { Typing } from "./typing.js";

const REASON_PAUSE_MS = 800;

const urls = byId("rate").dataset;
const outbox = new Outbox(urls.owner, urls.answers, {
  onChange: drawSaveState,
  onLate: () => load().catch(() => {}),
  onPulse: (pulse) => hearPulse(pulse),
});
const typing = new Typing(() => session.moveOn(lead));
const hint = element("p", { class: "typing-hint", id: "typing-hint", role: "status" });
let sheet = null;
let session = null;
let evidence = {};
let lead = null;
let reasonTimer;

const actions = {
  goTo: (modeIndex, factorKey) => act(() => session.go(modeIndex, factorKey)),
  choose: (level) =>
    act(() => {
      session.give(level);
      session.moveOn(lead, { withinMode: true });
    }),
};

/** Do something that may leave the current cell, whose reason is saved first. */
function act(change) {
  clearTimeout(reasonTimer);
  session.saveReason();
  const [mode, cell] = [session.mode, session.cell];
  change();
  draw();
  const top = byId(session.mode === mode ? "levels" : "card");
  const hiddenAbove = byId("question").offsetHeight + 8 - top.getBoundingClientRect().top;
  if (session.cell !== cell && hiddenAbove > 0 && !byId("grid").offsetParent) scrollBy(0, -hiddenAbove);
}

async function load() {
  if (session?.mode) session.saveReason();
  sheet = await ask(urls.sheet);
  const isNew = sheet.round && sheet.round.id !== session?.round.id;
  session = sheet.round ? new Session(sheet, outbox, session) : null;
  if (isNew || !session) typing.end();
  follow(sheet.pulse.lead);
  draw();
  drawLate();
  if (isNew) focusGrid();
  if (session) {
    evidence = await ask(urls.evidence);
    if (Object.keys(evidence).length) draw();
  }
}

/** Where a round asks only a row's effects, and all are answered, it is the first of them. */
function leadIndex() {
  if (!session) return -1;
  const next = session.nextOf(lead);
  return next >= 0 ? next : session.modes.findIndex(({ rows }) => rows?.includes(lead));
}

function nextIndex() {
  const led = session.isOn(lead) ? session.nextOf(lead, session.modeIndex) : -1;
  if (led >= 0) return led;
  const isLast = session.modeIndex === session.modes.length - 1;
  return isLast ? session.modes.findIndex((mode) => session.firstBlank(mode)) : session.modeIndex + 1;
}

function follow(modeId) {
  if (modeId === lead) return;
  lead = modeId;
  if (leadIndex() >= 0) actions.goTo(leadIndex());
  else draw();
}

function draw() {
  const isOpen = Boolean(session?.mode);
  [byId("open").hidden, byId("progress").hidden, byId("waiting").hidden] = [!isOpen, !isOpen, isOpen];
  byId("round-name").textContent = session?.round.name ?? gettext("Rate");
  byId("round-title").textContent = session?.round.title ?? "";
  byId("round-title").hidden = !session?.round.title;
  const { answered, total } = session?.tally ?? {};
  byId("count").textContent = isOpen ? fill(gettext("%(answered)s of %(total)s"), { answered, total }) : "";
  byId("finished").hidden = !isOpen || answered < total;
  drawHint();
  drawLead();
  drawSaveState();
  if (!isOpen) return drawWaiting();
  Object.assign(byId("progress"), { max: total, value: answered });
  drawCard(session, evidence, actions);
  byId("next").textContent = nextLabel(session.modes[nextIndex()] ?? session.mode);
  drawGrid(session, actions);
}

function nextLabel(next) {
  if (next.is_effect) return gettext("Next effect");
  return next.failure && next.failure === session.mode.failure ? gettext("Next cause") : gettext("Next failure mode");
}

function drawHint() {
  if (hint.textContent !== typing.hint) hint.textContent = typing.hint;
}

function drawWaiting() {
  const { revealed, cancelled } = sheet;
  byId("waiting").querySelector("h2").textContent = revealed
    ? fill(gettext("%(round)s has been revealed"), { round: revealed.name })
    : cancelled
      ? fill(gettext("%(round)s was cancelled"), { round: cancelled })
      : gettext("No round is open yet");
  byId("see-reveal").hidden = !revealed;
  if (revealed) byId("see-reveal").href = revealed.url;
}

function drawLead() {
  const led = session?.modes.find(({ id }) => id === lead) ?? session?.modes[leadIndex()];
  byId("lead").hidden = !led;
  if (!led) return;
  byId("lead").firstElementChild.textContent = fill(gettext("The facilitator is on %(mode)s."), {
    mode: led.code ?? led.name,
  });
  byId("lead").lastElementChild.hidden = session.isOn(lead);
}

function drawSaveState() {
  const count = outbox.waiting.length;
  const badge = byId("save-state");
  badge.hidden = !count && !session?.tally.answered;
  badge.className = `badge push ${count ? "medium" : "low"}`;
  badge.textContent = count ? fill(gettext("%(count)s waiting"), { count }) : gettext("Saved");
  if (!count) for (const cell of byId("grid").querySelectorAll(".waiting")) cell.classList.remove("waiting");
  const offline = gettext(
    "There is no connection. Keep rating: your answers wait on this device and are sent when it returns.",
  );
  const refusals = outbox.refused.filter(({ round }) => round === session?.round.id).map(({ refusal }) => refusal);
  const trouble = count && outbox.error && (outbox.error.isOutage ? offline : outbox.error.message);
  const problems = [trouble, ...refusals].filter(Boolean);
  byId("problem").hidden = !problems.length;
  byId("problem").className = refusals.length ? "notice error" : "notice warning";
  byId("problem").textContent = problems.join(" ");
}

function drawLate() {
  const { late } = sheet;
  const count = late.length;
  byId("late").hidden = !count;
  byId("late").open = !session;
  const title = ngettext(
    "%(count)s answer did not count: it came after the reveal, or too few others rated the same again. It is kept here.",
    "%(count)s answers did not count: they came after the reveal, or too few others rated the same again. They are kept here.",
    count,
  );
  byId("late").firstElementChild.textContent = fill(title, { count });
  const line = gettext("Round %(round)s, %(code)s %(name)s, %(factor)s: %(level)s");
  byId("late").lastElementChild.replaceChildren(
    ...late.map((answer) =>
      element(
        "li",
        {},
        fill(line, {
          ...answer,
          name: [answer.item, answer.name, answer.cause].filter(Boolean).join(" · "),
          level: answer.level ?? gettext("abstained"),
        }),
        answer.reason && ` (${answer.reason})`,
      ),
    ),
  );
}

function endTyping() {
  typing.end();
  drawHint();
}

document.addEventListener("keydown", (event) => {
  if (!session?.mode || event.ctrlKey || event.metaKey || event.altKey || event.target.closest("dialog")) return;
  const key = event.key.toLowerCase();
  const isInField = event.target.matches("textarea, select");
  const isDigit = !isInField && /^[0-9]$/.test(key);
  const endsNumber = !isInField && typing.isWaiting(session) && (key === "enter" || key === " ");
  // Some keyboards need Shift for a digit.
  if (!isDigit && key !== "shift") endTyping();
  if (isInField) {
    if (key !== "escape" && (key !== "enter" || event.shiftKey)) return;
    act(() => {});
  } else if (isDigit || key === "x") {
    // A key that is held down must not rate cell after cell.
    if (!event.repeat) act(() => (isDigit ? typing.digit(session, Number(key)) : typing.abstain(session)));
  } else if (endsNumber) {
    act(typing.moveOn);
  } else if (key === "arrowleft" || key === "arrowright") act(() => session.step(key === "arrowleft" ? -1 : 1));
  else if (key === "arrowup" || key === "arrowdown")
    actions.goTo(session.modeIndex + (key === "arrowup" ? -1 : 1), session.factorKey);
  else if (key === "r" || key === "c") {
    event.preventDefault();
    return byId(key === "r" ? "reason" : "confidence").focus();
  } else return;
  event.preventDefault();
  focusGrid();
});

document.addEventListener("click", endTyping, true);
byId("open").append(hint);
// These move on to the next factor, which the second half of a double tap would rate.
for (const id of ["levels", "abstain"]) byId(id).toggleAttribute("data-once", true);

byId("abstain").addEventListener("click", () => actions.choose(null));
byId("previous").addEventListener("click", () => actions.goTo(session.modeIndex - 1));
byId("next").addEventListener("click", () => actions.goTo(nextIndex()));
byId("lead").lastElementChild.addEventListener("click", () => actions.goTo(leadIndex()));
byId("confidence").addEventListener("change", ({ target }) => act(() => session.setConfidence(target.value)));
byId("reason").addEventListener("input", ({ target }) => {
  session.draftReason(target.value);
  clearTimeout(reasonTimer);
  reasonTimer = setTimeout(() => session?.mode && act(() => {}), REASON_PAUSE_MS);
});

const hearPulse = watchPulse(async (pulse) => {
  outbox.send();
  if (pulse.round !== sheet?.pulse.round || (pulse.round && pulse.worksheet !== sheet.pulse.worksheet)) await load();
  else follow(pulse.lead);
});
outbox.send();
load().catch(drawSaveState);

// The worksheet's dialogs: whose edit stands, where a branch goes, and what an act on severities reaches.

import { openDialog } from "../common/compatibility.js";
import { byId, element, fill } from "../common/dom.js";

/** Each of `lines` is the texts [place, theirs, mine]. Resolves to whether mine stand. */
export function askWhoseStands(lines) {
  const dialog = byId("conflict");
  const drawn = lines.map((texts) =>
    element(
      "tr",
      {},
      texts.map((text) => element("td", { dir: "auto", class: "lines" }, text)),
    ),
  );
  dialog.querySelector("tbody").replaceChildren(...drawn);
  dialog.returnValue = "";
  openDialog(dialog);
  // Someone typing on must not answer by accident, so no button has the focus, and Esc does not decide.
  dialog.tabIndex = -1;
  dialog.focus();
  return new Promise((resolve) => {
    dialog.addEventListener("close", function decide() {
      if (!dialog.returnValue) return openDialog(dialog);
      dialog.removeEventListener("close", decide);
      resolve(dialog.returnValue === "mine");
    });
  });
}

/** Resolves to the value of the button that was pressed, or to "" for Esc. */
function showOnce(title, sentences, hint, ...buttons) {
  const form = element(
    "form",
    { method: "dialog", class: "stack" },
    element("h2", { id: "question-title" }, title),
    sentences.map((sentence) => element("p", { dir: "auto" }, sentence)),
    element("p", { class: "muted" }, hint),
    element("div", { class: "row" }, buttons),
  );
  const dialog = element("dialog", { "aria-labelledby": "question-title", tabindex: -1 }, form);
  document.body.append(dialog);
  openDialog(dialog);
  // Someone typing on must not answer by accident.
  dialog.focus();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue ?? "");
    });
  });
}

/** Each of `effects` is {text, from, to, count}. Resolves to whether to go on. */
export async function askToChangeSeverities(effects) {
  const sentences = effects.map((effect) => {
    const message = ngettext(
      "“%(text)s” goes from %(from)s to %(to)s. It is an effect of %(count)s row.",
      "“%(text)s” goes from %(from)s to %(to)s. It is an effect of %(count)s rows.",
      effect.count,
    );
    return fill(message, { ...effect, from: effect.from || "?", to: effect.to || "?" });
  });
  const answer = await showOnce(
    gettext("Change a severity that other rows share?"),
    sentences,
    gettext("A severity belongs to its effect, so it changes wherever that effect stands."),
    element("button", { value: "change", class: "primary" }, gettext("Change it everywhere")),
    element("button", { value: "" }, gettext("Cancel")),
  );
  return answer === "change";
}

export function tellAboutPaste(notices, effectsUrl) {
  return showOnce(
    gettext("Pasted. Check these severities"),
    notices,
    gettext("Effects of one name can be merged on the Effects page. Undo takes back the whole paste."),
    element("button", { class: "primary" }, gettext("Close")),
    element("a", { class: "button", href: effectsUrl }, gettext("Open the Effects page")),
  );
}

/** Move the active function to another element, or else the active failure mode to another function. */
export function askWhereTo(table) {
  const { store, row } = table;
  const { elements, functions } = store.structure;
  const key = table.span.level === "function" && store.structure.partOf(row, "function") ? "function" : "name";
  const [dialog, select, column] = [byId("move"), byId("move-place"), `place:${key}`];
  const places = new Map(
    [...elements.values()].map(({ id, text }) => [id, [element("option", { value: `${id}/` }, text)]]),
  );
  for (const { id, element: step, text } of key === "name" ? functions.values() : [])
    places.get(step)?.push(element("option", { value: `${step}/${id}` }, `${elements.get(step).text} › ${text}`));
  select.replaceChildren(...[...places.values()].flat());
  select.value = store.text(row, column);
  byId("move-title").textContent = fill(gettext("Move “%(name)s”, with its causes"), { name: store.text(row, key) });
  dialog.returnValue = "";
  openDialog(dialog);
  const decide = () => {
    if (dialog.returnValue === "move" && select.value) store.set([{ row, column, value: select.value, shared: true }]);
    table.focus();
  };
  dialog.addEventListener("close", decide, { once: true });
}

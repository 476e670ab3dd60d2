// The questions that the worksheet asks: whose edit stands, and where a branch goes.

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

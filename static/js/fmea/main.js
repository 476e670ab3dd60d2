// The worksheet page: the grid with its tools, its status and its conflicts.

import { openDialog } from "../common/compatibility.js";
import { byId, element, fill, guardLeaving, last } from "../common/dom.js";
import { watchPulse } from "../common/server.js";
import { Editing } from "./editing.js";
import { Store } from "./store.js";
import { Table } from "./table.js";

const store = new Store(byId("grid").dataset.url, { onChange: show, onConflict: askWhoseStands });
const table = new Table(byId("grid"), store);
const editing = new Editing(table, store, { move, complain });
const tool = (name) => document.querySelector(`[data-do=${name}]`);

function show() {
  // Drawing would throw away an open editor. Closing it draws again.
  if (store.fields && !editing.isOpen) table.update();
  const { unsaved } = store;
  const refused = unsaved.find(({ entry }) => entry.problem);
  complain(refused ? `${placeOf(refused)}: ${refused.entry.problem}` : store.problem);
  const status = byId("grid-status");
  const count = store.rows.filter((row) => row.id && !row.archived).length;
  const total = fill(ngettext("%(count)s failure mode", "%(count)s failure modes", count), { count });
  if (unsaved.length) status.textContent = refused || store.problem ? gettext("Not saved") : gettext("Saving…");
  else status.textContent = table.editable ? `${total} · ${gettext("Saved")}` : total;
  status.className = unsaved.length ? "badge medium" : "badge";
}

function placeOf({ row, column }) {
  const name = row.cells.code || fill(gettext("Row %(number)s"), { number: table.rows.indexOf(row) + 1 });
  return `${name}, ${table.columns.find(({ key }) => key === column)?.title ?? column}`;
}

function complain(message) {
  byId("grid-problem").hidden = !message;
  byId("grid-problem").firstElementChild.textContent = message;
  byId("discard").hidden = !store.unsaved.length;
}

function askWhoseStands(conflicts) {
  const dialog = byId("conflict");
  const line = (conflict) =>
    element(
      "tr",
      {},
      [placeOf(conflict), conflict.theirs, conflict.mine].map((text) => element("td", { dir: "auto" }, text)),
    );
  dialog.querySelector("tbody").replaceChildren(...conflicts.map(line));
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

async function rearrange(action, after) {
  const added = await store.rearrange(action, table.selection.rows, after);
  if (added?.length && table.rows.includes(added[0])) table.select(table.rows.indexOf(added[0]), nameColumn());
  else table.cell?.focus();
}

function move(direction) {
  const { top, bottom } = table.selection;
  if (!table.editable || !table.isPlain) return;
  if (direction < 0 && top > 0) rearrange("move", table.rows[top - 2]);
  if (direction > 0 && table.rows[bottom + 1]?.id) rearrange("move", table.rows[bottom + 1]);
}

const nameColumn = () => table.columns.findIndex(({ key }) => key === "name");

byId("grid").addEventListener("selected", () => {
  const { first, last: end, size } = table.page;
  const pager = byId("pager");
  const total = table.rows.filter(({ id }) => id).length;
  pager.hidden = table.rows.length <= size;
  pager.firstElementChild.textContent = fill(gettext("%(first)s–%(last)s of %(total)s"), {
    first: Math.min(first + 1, total),
    last: Math.min(end + 1, total),
    total,
  });
  if (!tool("archive")) return;
  const { archived } = table.filter;
  const hasRows = table.editable && table.selection.rows.some(({ id }) => id);
  [tool("archive").hidden, tool("restore").hidden] = [archived, !archived];
  tool("archive").disabled = tool("restore").disabled = !hasRows;
  tool("duplicate").disabled = !hasRows || archived;
  tool("up").disabled = tool("down").disabled = !hasRows || !table.isPlain;
  tool("insert").disabled = !table.editable || !table.isPlain;
});

let isWorking = false;

byId("grid-tools").addEventListener("click", async ({ target }) => {
  const action = target.dataset.do;
  if (action === "up" || action === "down") move(action === "up" ? -1 : 1);
  else if (action && !isWorking) {
    isWorking = true;
    await rearrange(action, last(table.selection.rows.filter(({ id }) => id)));
    isWorking = false;
  }
});

// On the whole page, because a button may have the focus, or the last row may be gone.
document.addEventListener("keydown", async (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !table.editable) return;
  if (event.target.closest("textarea, [type=search], dialog")) return;
  // On a keyboard without Latin letters, the key's place counts.
  const letter = (/^[ -~]$/.test(event.key) ? event.key : event.code.replace("Key", "")).toLowerCase();
  if (letter !== "z" && (letter !== "y" || !event.ctrlKey)) return;
  event.preventDefault();
  const { active } = table;
  const [before, column] = [table.rows[active.row], active.column];
  const place = await (letter === "y" || event.shiftKey ? store.history.redo() : store.history.undo());
  // Show what changed, unless the user has gone on in the meantime.
  const hasGoneOn =
    editing.isOpen ||
    table.active.column !== column ||
    (table.rows.includes(before) && table.rows[table.active.row] !== before);
  if (hasGoneOn || !table.rows.includes(place?.row)) return;
  const changed = table.columns.findIndex(({ key }) => key === place.column);
  table.select(table.rows.indexOf(place.row), changed < 0 ? column : changed);
});

byId("grid-tools").addEventListener("input", () => {
  const [grouped, allColumns, archived] = ["grouped", "all-columns", "archived"].map((id) => byId(id).checked);
  table.filter = { search: byId("search").value.trim(), grouped, allColumns, archived };
  show();
});

byId("pager").addEventListener("click", ({ target }) => {
  if (target.dataset.page) table.select(table.page.first + target.dataset.page * table.page.size, table.active.column);
});

byId("discard").addEventListener("click", () => {
  store.discard();
  show();
});

guardLeaving(() => store.unsaved.length || editing.isOpen);

watchPulse(({ worksheet }) => (worksheet <= store.revision ? null : store.load()));
store.load().then(() => {
  if (!store.fields) return;
  table.select(0, nameColumn());
  table.cell?.scrollIntoView({ block: "nearest", inline: "nearest" });
});

// The worksheet page: the grid with its tools, its status, its tree and its side panel.

import { openDialog } from "../common/compatibility.js";
import { byId, fill, guardLeaving, last } from "../common/dom.js";
import { watchPulse } from "../common/server.js";
import { Acts } from "./acts.js";
import { countOf } from "./cells.js";
import { ColumnTools } from "./column_tools.js";
import { askWhereTo, askWhoseStands } from "./dialogs.js";
import { Editing, letterOf } from "./editing.js";
import { isBlank } from "./layout.js";
import { Panel } from "./panel.js";
import { Store } from "./store.js";
import { Table } from "./table.js";
import { Tree } from "./tree.js";

// Actions and weights change what rows show without changing the worksheet. Those are fetched less eagerly.
const LAZY_MS = 15_000;

const store = new Store(byId("grid").dataset.url, { onChange: show, onConflict, onDepartures });
const table = new Table(byId("grid"), store);
const { layout } = table;
const editing = new Editing(table, { act, complain });
const acts = new Acts(table, { complain, edit: () => editing.open() });
const columnTools = new ColumnTools(table);
const tree = new Tree(byId("tree"), table, acts);
const panel = new Panel(byId("panel"), table);
const isNarrow = () => innerWidth < 900;
let [total, remark, isWorking, loadedAt, loading] = ["", "", false, Date.now(), null];

const rearrange = (action) => () => acts.rearrange(action, last(table.selectedRows.filter(({ id }) => id)));
const TOOLS = {
  cause: () => acts.cause(),
  effect: () => acts.effect(),
  mode: () => acts.branch("name"),
  function: () => acts.branch("function"),
  step: () => acts.branch("item"),
  insert: rearrange("insert"),
  duplicate: rearrange("duplicate"),
  archive: rearrange("archive"),
  restore: rearrange("restore"),
  up: () => acts.move(-1),
  down: () => acts.move(1),
  elsewhere: () => askWhereTo(table),
  "fill-down": () => editing.blocks.fillDown(),
  undo: () => turn("undo"),
  redo: () => turn("redo"),
  details: () => panel.toggle(),
  column: () => columnTools.open(table.column.key),
  keys: () => openDialog(byId("keys")),
  tree() {
    if (!isNarrow()) table.columns.choose({ tree: byId("tree").hidden });
    showTree(byId("tree").hidden);
  },
  fold({ level }) {
    layout.folded = new Set(level ? store.rows.map((row) => layout.keyOf(row, level)) : []);
    columnTools.refresh();
  },
  everything() {
    Object.assign(layout, { search: "", sort: null, filters: new Map() });
    byId("search").value = "";
    table.update({ anew: true });
  },
};

function act(name, options) {
  complain("");
  return TOOLS[name](options);
}

function show() {
  if (store.fields) table.update();
  const { unsaved } = store;
  const refused = unsaved.find(({ entry }) => entry.problem);
  const problem = refused ? `${placeOf(refused)}: ${refused.entry.problem}` : store.problem;
  byId("grid-problem").hidden = !problem && !remark;
  byId("grid-problem").className = `notice row apart ${problem ? "error" : "warning"}`;
  byId("grid-problem").firstElementChild.textContent = problem || remark;
  byId("discard").hidden = !problem || !unsaved.length;
  const status = byId("grid-status");
  if (unsaved.length) status.textContent = problem ? gettext("Not saved") : gettext("Saving…");
  else if (!store.complete) status.textContent = gettext("Loading…");
  else status.textContent = table.editable ? `${total} · ${gettext("Saved")}` : total;
  status.className = unsaved.length ? "badge medium" : "badge";
}

/** Say why something was not done, until the next key or click. */
function complain(message) {
  if (remark === message) return;
  remark = message;
  show();
}

function placeOf({ row, column }) {
  const name = row.cells.code || fill(gettext("Row %(number)s"), { number: layout.lineOf.get(row) + 1 });
  const key = column.replace(/^(effect|severity)(s$|:.*)|^place:/s, "$1");
  return `${name}, ${table.columns.all.find((each) => each.key === key)?.title ?? column}`;
}

function onConflict(conflicts) {
  const { structure } = store;
  const readable = (column, text) => {
    if (column === "effects") return text.replace(/^.+$/gm, (reference) => structure.nameOf(reference));
    if (!column.startsWith("place:")) return text;
    const [step, purpose] = text.split("/").map(Number);
    return `${structure.elements.get(step)?.text ?? ""} ${structure.functions.get(purpose)?.text ?? ""}`;
  };
  return askWhoseStands(
    conflicts.map((each) => [placeOf(each), readable(each.column, each.theirs), readable(each.column, each.mine)]),
  );
}

function onDepartures(count) {
  const message = ngettext(
    "%(count)s pasted row keeps a severity other than its failure mode's, and is marked ≠. Delete it to follow the effects.",
    "%(count)s pasted rows keep a severity other than their failure mode's, and are marked ≠. Delete it to follow the effects.",
    count,
  );
  complain(fill(message, { count }));
}

function showTree(isShown) {
  byId("tree").hidden = !isShown;
  document.querySelector("[data-do=tree]").setAttribute("aria-pressed", isShown);
  tree.update();
}

async function turn(way) {
  const { row, column } = table;
  const place = await store.history[way]();
  // Show what changed, unless the user has gone on in the meantime.
  const hasGoneOn =
    editing.isOpen || table.column?.key !== column?.key || (layout.lineOf.has(row) && table.row !== row);
  if (!hasGoneOn && layout.lineOf.has(place?.row)) table.selectRow(place.row, place.column);
}

function load() {
  loadedAt = Date.now();
  loading = store.load().finally(() => (loading = null));
  return loading;
}

byId("grid").addEventListener("laid-out", () => {
  const active = store.rows.filter((row) => row.id && !row.archived);
  const isEmpty =
    store.complete && !layout.archived && store.rows.every((row) => row.archived || (isBlank(row) && !row.isPlaced));
  total = countOf(active, store.linked);
  for (const part of document.querySelectorAll("[data-when]")) {
    const holds = {
      linked: store.linked,
      flat: !store.linked && active.length,
      empty: isEmpty,
      narrowed: layout.isNarrowed,
    };
    part.hidden = !holds[part.dataset.when];
  }
  const count = [...layout.lineOf.keys()].filter(({ id }) => id).length;
  byId("shown").textContent = fill(gettext("Rows shown: %(count)s of %(total)s"), { count, total: active.length });
  const wantsTree = Boolean(store.linked && (table.columns.choices.tree ?? table.columns.size === "wide"));
  if (!isNarrow() && byId("tree").hidden === wantsTree) showTree(wantsTree);
});

byId("grid").addEventListener("selected", () => {
  const { line, column, row } = table;
  const { text = "", title } = line ? table.cells.view(line, column) : {};
  byId("cell-name").textContent = column?.title ?? "";
  byId("cell-text").textContent = [text, title].filter(Boolean).join(" — ");
  const { archived, isPlain } = layout;
  const isStored = Boolean(row?.id) || table.active.line !== table.anchor.line;
  const usable = {
    archive: isStored || row?.isPlaced,
    restore: isStored,
    duplicate: isStored && !archived,
    up: isStored && isPlain,
    down: isStored && isPlain,
    elsewhere: row?.failure && !archived,
    insert: isPlain,
  };
  for (const button of document.querySelectorAll("[data-edits] [data-do]")) {
    const name = button.dataset.do;
    button.disabled = !(name in usable ? usable[name] : !archived);
    if (name === "archive" || name === "restore") button.hidden = archived === (name === "archive");
  }
});

byId("worksheet").addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-do]");
  if (!button || !store.fields || (isWorking && "once" in button.dataset)) return;
  button.closest(".menu")?.removeAttribute("open");
  isWorking = "once" in button.dataset;
  await act(button.dataset.do, button.dataset);
  isWorking = false;
});

byId("grid").addEventListener("keydown", () => complain(""), true);
byId("grid").addEventListener("click", () => complain(""));

// On the whole page, because a button may have the focus, or the last row may be gone.
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !table.editable) return;
  if (event.target.closest("textarea, input:not([type=checkbox]), dialog, #panel")) return;
  const letter = letterOf(event);
  if (letter !== "z" && (letter !== "y" || !event.ctrlKey)) return;
  event.preventDefault();
  turn(letter === "y" || event.shiftKey ? "redo" : "undo");
});

for (const id of ["search", "archived"]) {
  byId(id).addEventListener("input", () => {
    Object.assign(layout, { search: byId("search").value.trim(), archived: byId("archived").checked });
    if (store.fields) columnTools.refresh();
  });
}

byId("tree").addEventListener("going", () => {
  if (layout.isNarrowed) act("everything");
  if (isNarrow()) showTree(false);
});

byId("discard").addEventListener("click", () => {
  store.discard();
  show();
});

document.body.addEventListener("worksheet-changed", () => load().then(() => panel.keep()));
guardLeaving(() => store.unsaved.length || editing.isOpen);

watchPulse(({ worksheet, revision }) => {
  if (loading) return loading;
  const isBehind = !store.complete || worksheet > store.revision;
  return isBehind || (revision > store.change && Date.now() - loadedAt > LAZY_MS) ? load() : null;
});

store.load({ first: true }).then(() => {
  if (!store.fields) return;
  table.select(0, table.columns.indexOf("name"));
  // The rest follows once the first screenful is painted.
  if (!store.complete) requestAnimationFrame(() => setTimeout(load));
});

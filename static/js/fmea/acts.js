// Adding, moving and archiving rows and branches.

import { last } from "../common/dom.js";
import { isBlank, LEVELS, levelOf } from "./layout.js";
import { CHAIN } from "./structure.js";

export class Acts {
  constructor(table, { complain, edit }) {
    Object.assign(this, { table, complain, edit, store: table.store, layout: table.layout });
  }

  get isAllowed() {
    return this.table.editable && !this.layout.archived && Boolean(this.table.line);
  }

  /** The active line, unfolded. From the blank line at the end, the one above it. */
  #place() {
    const { table } = this;
    const isSpare = isBlank(table.row) && !table.row.isPlaced;
    if (isSpare && table.active.line) table.select(table.active.line - 1, table.active.column);
    if (table.line.fold) table.selectRow(table.row);
    return table.line;
  }

  #start(facts, key) {
    const row = this.store.addDraft({ ...facts, startsAt: key });
    this.table.update();
    this.table.selectRow(row, key);
  }

  #inherited(row, key) {
    return Object.fromEntries(CHAIN.slice(0, CHAIN.indexOf(key)).map((name) => [name, this.store.text(row, name)]));
  }

  cause() {
    if (!this.isAllowed) return;
    const { store } = this;
    const line = this.#place();
    const { rows } = line.name;
    const isAtCause = line.cause === this.table.span;
    const vacant = rows.find((row) => !store.text(row, "cause"));
    if (vacant) return this.table.selectRow(vacant, "cause");
    const after = isAtCause ? line.cause.row : last(rows);
    const cells = { ...this.#inherited(after, "name"), name: store.text(after, "name") };
    if (store.linked) this.#start({ after, sibling: rows[0], cells }, "cause");
    else this.#start({ after, cells: { ...cells, effect: store.text(after, "effect") } }, "cause");
  }

  effect() {
    if (!this.isAllowed) return;
    const { table, layout } = this;
    const row = layout.ownerOf(this.#place());
    if (!layout.isLinked(row))
      return this.complain(gettext("Link this worksheet to give a failure mode several effects."));
    layout.addingEffect = row;
    table.update({ anew: true });
    const { name } = table.lines[layout.lineOf.get(row)];
    table.select(table.lines[name.bottom].effect.top, table.columns.indexOf("effect"));
    this.edit();
  }

  /** A new step, function or failure mode, below the active one. `key` is its column. */
  async branch(key) {
    if (!this.isAllowed) return;
    const { store } = this;
    if (!store.linked && !store.rows.some((row) => !row.archived && !isBlank(row)))
      await store.restructure({ do: "start" });
    const line = this.#place();
    const after = last(line[key].rows);
    if (isBlank(after) && !after.isPlaced) return this.table.selectRow(after, key);
    const failure = store.structure.failureOf(after);
    const place = {
      element: key === "item" ? null : failure?.element,
      function: key === "name" ? failure?.function : null,
    };
    this.#start({ after, place, cells: this.#inherited(after, key) }, key);
  }

  /** The first row of an element or a function that has none. */
  firstRowOf(step, purpose) {
    const { store } = this;
    const { elements } = store.structure;
    const order = new Map([...elements.keys()].map((id, index) => [id, index]));
    const isBefore = (row) => row.id && order.get(store.structure.failureOf(row)?.element) <= order.get(step.id);
    const cells = { system: elements.get(step.parent)?.text ?? "", item: step.text, ...purpose?.cells };
    const after = last(store.rows.filter(isBefore)) ?? last(store.rows.filter(({ id }) => id));
    this.#start({ after, cells, place: { element: step.id, function: purpose?.id } }, purpose ? "name" : "function");
  }

  async rearrange(action, after, rows = this.table.selectedRows) {
    const { table, store } = this;
    if (action === "archive") store.dropDrafts(rows);
    if (action !== "insert" && !rows.some(({ id }) => id)) return table.update();
    // On a spanning cell, Duplicate copies what the cell names, with all that hangs on it.
    const level = action === "duplicate" && store.linked && levelOf(last(table.selection.columns).key);
    const branch = level === "system" ? "item" : level || undefined;
    const added = await store.rearrange(action, rows, after, branch);
    if (added?.length) table.selectRow(added[0], branch ?? (added[0].failure ? "cause" : "name"));
    else table.focus();
  }

  /** Move the selected rows or branch past its neighbour, without leaving what it belongs to. */
  move(direction) {
    const { table, layout, store } = this;
    if (!this.isAllowed || !layout.isPlain) return;
    const rows = table.selectedRows;
    const level = levelOf(last(table.selection.columns).key);
    const depth = level ? LEVELS.indexOf(level) : LEVELS.length;
    const own = direction < 0 ? rows[0] : last(rows);
    const stored = store.rows.filter((row) => row.id && !row.archived);
    const next = stored[stored.indexOf(own) + direction];
    if (!own.id || !next) return;
    // The broadest level at which the neighbour differs.
    const parting = LEVELS.find((each) => layout.keyOf(own, each) !== layout.keyOf(next, each));
    const isNamed = (each) => String(layout.keyOf(own, each)).startsWith(each);
    const isLeaving = LEVELS.slice(0, depth).some(
      (each) => isNamed(each) && layout.keyOf(own, each) !== layout.keyOf(next, each),
    );
    if (isLeaving) return this.complain(gettext("This is the end of its branch. Use “Move to…” to put it elsewhere."));
    const [mine, theirs] = [own, next].map((row) =>
      store.structure.elements.get(level && store.structure.partOf(row, level)),
    );
    if (depth < 2 && mine && theirs && mine.parent === theirs.parent) return this.#moveElement(mine, theirs, direction);
    const passed = parting ? (table.lines[layout.lineOf.get(next)][level ?? parting]?.rows ?? [next]) : [next];
    this.rearrange(
      "move",
      direction < 0 ? stored[stored.indexOf(passed[0]) - 1] : last(passed.filter(({ id }) => id)),
      rows,
    );
  }

  #moveElement(mine, theirs, direction) {
    const siblings = [...this.store.structure.elements.values()].filter(({ parent }) => parent === mine.parent);
    const above = (step) => siblings[siblings.indexOf(step) - 1];
    const order = (after) => ({ do: "move-element", element: mine.id, after_element: after?.id ?? null });
    this.store.restructure(order(direction < 0 ? above(theirs) : theirs), order(above(mine)), { row: this.table.row });
  }
}

// Draws one page of the grid, and keeps the selection.

import { element } from "../common/dom.js";

const PAGE_SIZE = 150;
const OPTIONAL_COLUMNS = ["system", "requirement", "classification"];
const clamp = (value, last) => Math.max(0, Math.min(value, last));

export class Table {
  filter = { search: "", grouped: false, allColumns: false, archived: false };
  rows = [];
  columns = [];
  active = { row: 0, column: 0 };
  anchor = this.active;

  constructor(node, store) {
    Object.assign(this, { node, store, editable: "editable" in node.dataset });
  }

  get page() {
    const first = this.active.row - (this.active.row % PAGE_SIZE);
    return { first, last: Math.min(first + PAGE_SIZE, this.rows.length) - 1, size: PAGE_SIZE };
  }

  /** Rows can be added and moved only while the grid shows the worksheet in its own order. */
  get isPlain() {
    return !this.filter.search && !this.filter.grouped && !this.filter.archived;
  }

  get selection() {
    const span = (side) => [
      Math.min(this.active[side], this.anchor[side]),
      Math.max(this.active[side], this.anchor[side]),
    ];
    const [[top, bottom], [left, right]] = [span("row"), span("column")];
    const rows = this.rows.slice(top, bottom + 1);
    return { top, bottom, left, right, rows, columns: this.columns.slice(left, right + 1) };
  }

  get cell() {
    return this.node.querySelector(`[data-row="${this.active.row}"]`)?.querySelectorAll("td")[this.active.column];
  }

  /** Work out the rows and columns again, keeping the selection on the same rows. */
  update() {
    const [activeRow, anchorRow] = [this.rows[this.active.row], this.rows[this.anchor.row]];
    this.columns = this.#columns();
    this.rows = this.#rows();
    const follow = (place, row) => ({
      row: clamp(this.rows.includes(row) ? this.rows.indexOf(row) : place.row, this.rows.length - 1),
      column: clamp(place.column, this.columns.length - 1),
    });
    [this.active, this.anchor] = [follow(this.active, activeRow), follow(this.anchor, anchorRow)];
    this.#draw();
  }

  select(row, column, { extend = false } = {}) {
    const before = this.page.first;
    this.active = { row: clamp(row, this.rows.length - 1), column: clamp(column, this.columns.length - 1) };
    if (!extend) this.anchor = this.active;
    if (this.page.first === before) this.#mark();
    else this.#draw();
    this.cell?.focus();
  }

  #columns() {
    const { store } = this;
    const used = new Set(store.rows.flatMap((row) => [...Object.keys(row.cells), ...row.unsaved.keys()]));
    const shown = ([key]) => this.filter.allColumns || used.has(key) || !OPTIONAL_COLUMNS.includes(key);
    return [
      ...store.fields.filter(shown).map(([key, label]) => ({ key, label, title: label })),
      ...store.factors.map(({ key, name }) => ({ key: `level:${key}`, label: key, title: name })),
      ...[...used]
        .filter((key) => key.startsWith("extra:"))
        .map((key) => ({ key, label: key.slice(6), title: key.slice(6) })),
    ];
  }

  #rows() {
    const { store, filter } = this;
    const isSpare = (row) => !row.id && !row.unsaved.size;
    if (this.editable && !store.rows.some(isSpare)) store.draft();
    const words = filter.search.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (row) => {
      const text = words.length ? Object.values(row.cells).join(" ").toLowerCase() : "";
      return words.every((word) => text.includes(word));
    };
    const rows = store.rows.filter((row) => row.archived === filter.archived && matches(row));
    if (!filter.grouped) return rows;
    const groups = new Map();
    for (const row of rows.filter(({ id }) => id)) {
      if (!groups.has(row.cells.item)) groups.set(row.cells.item, []);
      groups.get(row.cells.item).push(row);
    }
    return [...[...groups.values()].flat(), ...rows.filter(({ id }) => !id)];
  }

  #draw() {
    const hadFocus = this.node.contains(document.activeElement);
    const { first, last } = this.page;
    const heads = this.columns.map(({ key, label, title }) =>
      element("th", { scope: "col", title, class: key.startsWith("level:") ? "centre" : null }, label),
    );
    const body = element("tbody");
    for (let index = first; index <= last; index++) {
      const row = this.rows[index];
      if (this.filter.grouped && row.id && (index === first || row.cells.item !== this.rows[index - 1].cells.item)) {
        const title = row.cells.item ?? gettext("No item");
        body.append(
          element("tr", {}, element("th", { scope: "colgroup", colspan: heads.length + 1 }, element("bdi", {}, title))),
        );
      }
      const number = element("th", { scope: "row" }, row.id ? index + 1 : "+");
      body.append(
        element(
          "tr",
          { "data-row": index },
          number,
          this.columns.map(({ key }) => this.#drawCell(row, key)),
        ),
      );
    }
    const corner = element("th", { scope: "col" }, element("span", { class: "visually-hidden" }, gettext("Row")));
    this.node.replaceChildren(element("thead", {}, element("tr", {}, corner, heads)), body);
    this.#mark();
    if (hadFocus) this.cell?.focus({ preventScroll: true });
  }

  #drawCell(row, column) {
    const entry = row.unsaved.get(column);
    const text = this.store.text(row, column);
    const hint = !row.id && !row.unsaved.size && column === "name" && gettext("Type or paste a failure mode");
    const state = entry ? (entry.problem ? "refused" : "unsaved") : text ? null : hint ? "hint" : "rated";
    const attributes = { "data-column": column, dir: "auto", class: state, title: entry?.problem || null };
    return element("td", attributes, text || hint || row.rated[column]);
  }

  #mark() {
    const { top, bottom, left, right } = this.selection;
    for (const cell of this.node.querySelectorAll("[aria-selected], [tabindex]")) {
      cell.removeAttribute("aria-selected");
      cell.tabIndex = -1;
    }
    for (const line of this.node.querySelectorAll("[data-row]")) {
      if (line.dataset.row < top || line.dataset.row > bottom) continue;
      for (const cell of [...line.querySelectorAll("td")].slice(left, right + 1))
        cell.setAttribute("aria-selected", "true");
    }
    this.cell?.setAttribute("tabindex", "0");
    this.node.dispatchEvent(new Event("selected"));
  }
}

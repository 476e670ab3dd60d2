// The keyboard, the mouse and the clipboard, as a spreadsheet user expects them.

import { element, fill } from "../common/dom.js";
import { formatBlock, parseBlock } from "./clipboard.js";

const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-15, 0],
  PageDown: [15, 0],
};

export class Editing {
  #editor = null;
  #leaving = false;
  // Where a run of Tabs began: Enter goes back to that column, one row down.
  #tabbedFrom = null;

  constructor(table, store, { move, complain }) {
    Object.assign(this, { table, store, move, complain });
    const { node } = table;
    node.addEventListener("keydown", (event) => (this.#editor ? this.#keyInEditor(event) : this.#keyInGrid(event)));
    node.addEventListener("mousedown", (event) => this.#point(event, event.shiftKey));
    node.addEventListener("mouseover", (event) => event.buttons === 1 && !this.#editor && this.#point(event, true));
    node.addEventListener("dblclick", () => this.#open());
    // A touch screen has no double click, so a tap on the active cell edits it.
    node.addEventListener("touchend", (event) => {
      if (event.target !== table.cell || !event.cancelable) return;
      event.preventDefault();
      this.#open();
    });
    for (const name of ["copy", "cut", "paste"]) {
      document.addEventListener(name, (event) => {
        if (this.#editor || !node.contains(document.activeElement)) return;
        event.preventDefault();
        if (name === "paste") return this.#paste(event.clipboardData.getData("text/plain"));
        const { rows, columns } = table.selection;
        event.clipboardData.setData(
          "text/plain",
          formatBlock(rows.map((row) => columns.map(({ key }) => store.text(row, key)))),
        );
        if (name === "cut") this.#fill("");
      });
    }
  }

  get isOpen() {
    return Boolean(this.#editor);
  }

  get #allowed() {
    return this.table.editable && !this.table.filter.archived && this.table.cell;
  }

  #point(event, extend) {
    const cell = event.target.closest("[data-row] > *");
    if (!cell || event.target === this.#editor?.area) return;
    event.preventDefault();
    const [row, column] = [Number(cell.parentElement.dataset.row), cell.cellIndex - 1];
    this.#close();
    this.#tabbedFrom = null;
    if (column >= 0) return this.table.select(row, column, { extend });
    if (!extend) this.table.select(row, Infinity);
    this.table.select(row, 0, { extend: true });
  }

  #keyInGrid(event) {
    const { table } = this;
    const { key } = event;
    const command = (event.ctrlKey || event.metaKey) && !event.altKey;
    const leaving = this.#leaving;
    if (key !== "Shift") this.#leaving = key === "Escape";
    if (key === "Tab" && leaving) return;
    if (event.altKey && (key === "ArrowUp" || key === "ArrowDown")) this.move(STEPS[key][0]);
    else if (key in STEPS || key === "Tab" || key === "Enter") this.#step(event);
    else if (key === "Home" || key === "End") {
      const far = key === "Home" ? 0 : Infinity;
      table.select(command ? far : table.active.row, far, { extend: event.shiftKey });
    } else if (key === "Delete" || key === "Backspace") this.#fill("");
    else if (key === "F2") this.#open();
    else if (command && key === "a") {
      table.select(Infinity, Infinity);
      table.select(0, 0, { extend: true });
    } else {
      // The key is left to land in the editor, which keeps accents and input methods working.
      if (!command && (key.length === 1 || key === "Process" || key === "Dead")) this.#open({ replace: true });
      return;
    }
    event.preventDefault();
  }

  #keyInEditor(event) {
    const { key } = event;
    const { area, replace } = this.#editor;
    if (event.isComposing) return;
    if (key === "Escape") this.#close({ keep: false });
    else if (key === "Enter" && (event.altKey || event.shiftKey))
      area.setRangeText("\n", area.selectionStart, area.selectionEnd, "end");
    else if (key === "Enter" || key === "Tab" || (replace && key in STEPS)) {
      this.#close();
      this.#step(event);
    } else return;
    event.preventDefault();
  }

  #step({ key, shiftKey, ctrlKey, metaKey }) {
    const { table } = this;
    const { row, column } = table.active;
    const sign = shiftKey ? -1 : 1;
    const origin = this.#tabbedFrom ?? column;
    this.#tabbedFrom = key === "Tab" ? origin : null;
    if (key === "Enter") return table.select(row + sign, origin);
    if (key === "Tab") {
      const width = table.columns.length;
      const place = Math.max(0, Math.min(row * width + column + sign, table.rows.length * width - 1));
      return table.select(Math.floor(place / width), place % width);
    }
    const [down, across] = STEPS[key].map((step) => step * (ctrlKey || metaKey ? 1e9 : 1));
    table.select(row + down, column + across, { extend: shiftKey });
  }

  #open({ replace = false } = {}) {
    if (!this.#allowed || this.#editor) return;
    const { table } = this;
    const [row, { key: column, title }] = [table.rows[table.active.row], table.columns[table.active.column]];
    const was = this.store.text(row, column);
    const area = element("textarea", { rows: 1, dir: "auto", "aria-label": title });
    area.value = replace ? "" : was;
    area.addEventListener("blur", () => document.hasFocus() && this.#close({ refocus: false }));
    this.#editor = { area, row, column, was, replace };
    table.cell.append(area);
    area.focus();
  }

  #close({ keep = true, refocus = true } = {}) {
    if (!this.#editor) return;
    const { area, row, column, was } = this.#editor;
    this.#editor = null;
    if (refocus) this.table.cell.focus();
    this.store.set(keep && area.value !== was ? [{ row, column, value: area.value, was }] : []);
  }

  #fill(value) {
    const { rows, columns } = this.table.selection;
    if (this.#allowed) this.store.set(rows.flatMap((row) => columns.map(({ key }) => ({ row, column: key, value }))));
  }

  #paste(text) {
    const { table, store } = this;
    if (!this.#allowed) return;
    let block = parseBlock(text);
    if (block.length === 1 && block[0].length === 1) return this.#fill(block[0][0]);
    const { top, left } = table.selection;
    const width = block.reduce((most, line) => Math.max(most, line.length), 0);
    let keys = this.#keysFromHeader(block[0]);
    if (keys) block = block.slice(1);
    else keys = table.columns.slice(left, left + width).map(({ key }) => key);
    if (keys.length < width) {
      const message = gettext(
        "The block is %(width)s columns wide, and only %(room)s fit from here. Nothing was pasted.",
      );
      return this.complain(fill(message, { width, room: keys.length }));
    }
    const changes = block
      .filter((line, index) => table.rows[top + index]?.id || line.some(Boolean))
      .flatMap((line, index) => {
        const row = table.rows[top + index] ?? store.draft();
        return line.map((value, across) => ({ row, column: keys[across], value }));
      });
    store.set(changes);
  }

  /** A block copied with its header row goes to the columns that it names. Other headers become new columns. */
  #keysFromHeader(line) {
    const named = new Map([
      ...this.store.fields.map(([key, label]) => [label.toLowerCase(), key]),
      ...this.store.factors.flatMap(({ key, name }) => [key, name].map((text) => [text.toLowerCase(), `level:${key}`])),
    ]);
    const keys = line.map((text) => named.get(text.trim().toLowerCase()));
    if (keys.filter(Boolean).length < 2) return null;
    const isFree = (key, index) => key && keys.indexOf(key) === index;
    return keys.map((key, index) => (isFree(key, index) ? key : `extra:${line[index].trim() || index + 1}`));
  }
}

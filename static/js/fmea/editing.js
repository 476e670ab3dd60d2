// The keyboard, the mouse and the clipboard, as a spreadsheet user expects them.

import { Blocks } from "./blocks.js";
import { parseBlock } from "./clipboard.js";
import { Editor } from "./editor.js";

const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-15, 0],
  PageDown: [15, 0],
};
const BRANCHES = { KeyS: "step", KeyF: "function", KeyM: "mode" };
const WITH_ALT = { ...BRANCHES, Enter: "details", KeyL: "column" };

/** On a keyboard without Latin letters, the key's place counts. */
export const letterOf = ({ key, code }) => (/^[ -~]$/.test(key) ? key : code.replace("Key", "")).toLowerCase();

export class Editing {
  #editor = null;
  #leaving = false;
  // Where a run of Tabs began: Enter goes back to that column, one row down.
  #tabbedFrom = null;

  /** `act` takes the name of one of the page's tools. */
  constructor(table, { act, complain }) {
    Object.assign(this, { table, act, blocks: new Blocks(table, complain) });
    const { node, viewport } = table;
    viewport.addEventListener("keydown", (event) => {
      if (this.#editor) this.#keyInEditor(event);
      else if (table.line) this.#keyInGrid(event);
    });
    node.addEventListener("mousedown", (event) => this.#point(event, event.shiftKey));
    node.addEventListener("mouseover", (event) => event.buttons === 1 && !this.#editor && this.#point(event, true));
    table.body.addEventListener("dblclick", ({ target }) => {
      if (target.closest(".fold")) return;
      if (target.closest("th") || table.column.isResult || !table.editable) act("details");
      else this.open();
    });
    node.addEventListener("drawn", () => this.#editor?.place());
    // A touch screen has no double click, so a tap on the active cell edits it.
    node.addEventListener("touchend", (event) => {
      if (event.target.closest("td") !== table.cell || event.target.closest(".fold") || !event.cancelable) return;
      event.preventDefault();
      this.open();
    });
    for (const name of ["copy", "cut", "paste"]) {
      document.addEventListener(name, (event) => {
        if (this.#editor || !node.contains(document.activeElement) || !table.line) return;
        event.preventDefault();
        if (name === "paste") return this.#paste(parseBlock(event.clipboardData.getData("text/plain")));
        event.clipboardData.setData("text/plain", this.blocks.copy());
        if (name === "cut" && this.#allowed) this.blocks.fill("");
      });
    }
  }

  get isOpen() {
    return Boolean(this.#editor);
  }

  get #allowed() {
    return this.table.editable && !this.table.layout.archived && this.table.line;
  }

  #point(event, extend) {
    const { table } = this;
    const cell = event.target.closest("[data-line] > *");
    if (!cell || (event.type === "mouseover" && this.#isResizing)) return;
    event.preventDefault();
    // In a spanning cell, the line under the pointer.
    const down = Math.floor((event.clientY - cell.getBoundingClientRect().top) / table.lineHeight);
    const line = Number(cell.parentElement.dataset.line) + Math.max(0, Math.min(down, cell.rowSpan - 1));
    this.close();
    this.#tabbedFrom = null;
    if (cell.dataset.index) table.select(line, Number(cell.dataset.index), { extend, reveal: false });
    else {
      if (!extend) table.select(line, Infinity, { reveal: false });
      table.select(line, 0, { extend: true, reveal: false });
    }
    if (event.type === "mousedown" && event.target.closest(".fold")) table.toggleFold(table.span);
  }

  get #isResizing() {
    return this.table.node.classList.contains("resizing");
  }

  #keyInGrid(event) {
    const { table } = this;
    const { key } = event;
    const command = (event.ctrlKey || event.metaKey) && !event.altKey;
    const alt = event.altKey && !event.ctrlKey && !event.metaKey;
    const leaving = this.#leaving;
    if (key !== "Shift") this.#leaving = key === "Escape";
    if (key === "Tab" && leaving) return;
    if (alt && (key === "ArrowUp" || key === "ArrowDown")) this.act(key === "ArrowUp" ? "up" : "down");
    else if (alt && event.code in WITH_ALT) this.act(WITH_ALT[event.code]);
    else if (command && key === "Enter") this.act(event.shiftKey ? "effect" : "cause");
    else if (key in STEPS || key === "Tab" || key === "Enter") this.#step(event);
    else if (key === "Home" || key === "End") {
      const far = key === "Home" ? 0 : Infinity;
      table.select(command ? far : table.active.line, far, { extend: event.shiftKey });
    } else if (key === "Delete" || key === "Backspace") this.#allowed && this.blocks.fill("");
    else if (key === "F2") this.open();
    else if (key === " " && table.span.folds) table.toggleFold(table.span);
    else if (command && letterOf(event) === "d") this.#allowed && this.blocks.fillDown();
    else if (command && letterOf(event) === "a") {
      table.select(Infinity, Infinity, { reveal: false });
      table.select(0, 0, { extend: true });
    } else {
      // The key is left to land in the editor, which keeps accents and input methods working.
      if (!command && (key.length === 1 || key === "Process" || key === "Dead")) this.open({ replace: true });
      return;
    }
    event.preventDefault();
  }

  #keyInEditor(event) {
    const { key } = event;
    const editor = this.#editor;
    const { area, replace } = editor;
    const command = event.ctrlKey || event.metaKey;
    if (event.isComposing) return;
    // On a Mac, Option types signs that a text may need, such as the µ of µm.
    const isAlt = event.altKey && !command && !navigator.platform.startsWith("Mac");
    if (key === "Escape") this.close({ keep: false });
    else if (isAlt && event.code in BRANCHES) {
      this.close();
      this.act(BRANCHES[event.code]);
    } else if (key === "Enter" && command && event.altKey) this.close({ alone: editor.isDivisible });
    else if (key === "Enter" && command) {
      this.close();
      this.act(event.shiftKey ? "effect" : "cause");
    } else if (key === "Enter" && (event.altKey || event.shiftKey))
      area.setRangeText("\n", area.selectionStart, area.selectionEnd, "end");
    else if ((key === "ArrowDown" || key === "ArrowUp") && editor.choose(STEPS[key][0])) event.preventDefault();
    else if (key === "Enter" || key === "Tab" || (replace && key in STEPS)) {
      this.close();
      this.#step(event);
    } else return;
    event.preventDefault();
  }

  #step({ key, shiftKey, ctrlKey, metaKey }) {
    const { table } = this;
    const { line, column } = table.active;
    const sign = shiftKey ? -1 : 1;
    const origin = this.#tabbedFrom ?? column;
    // One step leaves a spanning cell, however tall it is.
    const past = (step) => (step > 0 ? table.span.bottom : table.span.top) + step;
    this.#tabbedFrom = key === "Tab" ? origin : null;
    if (key === "Enter") return table.select(past(sign), origin);
    if (key === "Tab") {
      const { shown } = table.columns;
      // Tab is for typing, so it passes over what is computed, and over the ID in the middle of a linked row.
      const isPassed = (index) => shown[index].isResult || (shown[index].key === "code" && table.store.linked);
      let place = line * shown.length + column + sign;
      while (place >= 0 && isPassed(place % shown.length)) place += sign;
      if (place < 0 || place >= table.lines.length * shown.length) return;
      return table.select(Math.floor(place / shown.length), place % shown.length);
    }
    const [down, across] = STEPS[key].map((step) => step * (ctrlKey || metaKey ? 1e9 : 1));
    const forward = document.dir === "rtl" ? -across : across;
    table.select(down ? past(down) : line, column + forward, { extend: shiftKey });
  }

  open({ replace = false } = {}) {
    const { table } = this;
    if (!this.#allowed || this.#editor || !table.cells.target(table.line, table.column)) return;
    table.reveal();
    this.#editor = new Editor(table, { replace, close: (options) => this.close(options) });
  }

  close({ keep = true, refocus = true, alone = false } = {}) {
    const { table } = this;
    const editor = this.#editor;
    if (!editor) return;
    this.#editor = null;
    const { value, picked, was, column } = editor;
    if (refocus) table.focus();
    editor.node.remove();
    // The lines may have been laid out anew since it opened. If its row has gone, the text still goes there.
    const rowOf = (line) => (line.name ?? line.fold).rows;
    const isThere = table.line && rowOf(table.line).some((row) => rowOf(editor.line).includes(row));
    const isSame =
      column.key.startsWith("level:") ||
      !editor.target.part ||
      table.cells.target(table.line, column)?.part === editor.target.part;
    const line = isThere && isSame ? table.line : editor.line;
    // Typing a row's severity again may begin or end a departure.
    const isRetyped = column.key === "level:S" && value && (alone || editor.replace);
    const isChanged = keep && (value !== was || picked || isRetyped);
    const changes = isChanged ? table.cells.changes(line, column, value, { alone, picked, was }) : [];
    if (table.layout.addingEffect) {
      table.layout.addingEffect = null;
      table.store.shape++;
    }
    this.blocks.apply([changes]);
  }

  #paste(block) {
    const { table } = this;
    if (!this.#allowed) return;
    if (block.length > 1 || block[0].length > 1) return this.blocks.paste(block);
    const { top, bottom, left, right } = table.selection;
    if (top < bottom || left < right || !table.cells.target(table.line, table.column)?.part)
      return this.blocks.fill(block[0][0]);
    // The editor says how far a shared text reaches.
    this.open({ replace: true });
    this.#editor.area.value = block[0][0];
  }
}

// Draws the lines that are in view, and keeps the selection.

import { element } from "../common/dom.js";
import { Cells } from "./cells.js";
import { Columns, windowSize } from "./columns.js";
import { Layout, levelOf } from "./layout.js";

const TEXT_HEIGHT = 17;
const PADDING = 11;
const SPARE_LINES = 6;
const clamp = (value, last) => Math.max(0, Math.min(value, last));

function pin(cell, column) {
  cell.classList.toggle("pinned", Boolean(column.pin));
  cell.style.insetInlineEnd = column.pin ?? "";
  return cell;
}

export class Table {
  active = { line: 0, column: 0 };
  anchor = this.active;
  #shape = null;
  #drawn = null;

  constructor(node, store) {
    Object.assign(this, { node, store, editable: "editable" in node.dataset, viewport: node.parentElement });
    this.layout = new Layout(store, this.editable);
    this.columns = new Columns(store);
    this.cells = new Cells(store, this.layout, this.columns);
    [this.widths, this.head, this.body] = ["colgroup", "thead", "tbody"].map((tag) => element(tag));
    node.append(this.widths, this.head, this.body);
    this.viewport.addEventListener("scroll", () => this.#follow());
    new ResizeObserver(() => store.fields && requestAnimationFrame(() => this.resize())).observe(this.viewport);
  }

  get lines() {
    return this.layout.lines;
  }

  get line() {
    return this.lines[this.active.line];
  }

  get column() {
    return this.columns.shown[this.active.column];
  }

  get span() {
    return this.column && this.layout.spanAt(this.active.line, this.column.key);
  }

  /** The row of the active line, or the first that is folded into it. */
  get row() {
    return this.line?.cause?.row ?? this.line?.fold.rows[0];
  }

  get lineHeight() {
    return this.columns.choices.lines * TEXT_HEIGHT + PADDING;
  }

  get selection() {
    const [top, bottom] = [this.active.line, this.anchor.line].sort((a, b) => a - b);
    const [left, right] = [this.active.column, this.anchor.column].sort((a, b) => a - b);
    return { top, bottom, left, right, columns: this.columns.shown.slice(left, right + 1) };
  }

  /** The rows under the selected cells: for a spanning cell, its whole branch. */
  get selectedRows() {
    const { top, bottom, columns } = this.selection;
    const key = (columns.find((each) => !levelOf(each.key)) ?? columns[columns.length - 1])?.key;
    const spans = new Set(
      this.lines.slice(top, bottom + 1).map((line) => line[levelOf(key)] ?? line.fold ?? line.cause),
    );
    return [...spans].flatMap((span) => span.rows ?? [span.row]);
  }

  get cell() {
    if (!this.span || !this.#drawn) return null;
    const top = Math.max(this.span.top, Math.min(this.#drawn.first, this.span.bottom));
    return this.body.querySelector(`[data-line="${top}"] > [data-index="${this.active.column}"]`);
  }

  /** Draw again. If the lines have changed, or with `anew`, lay them out and keep the selection on its rows. */
  update({ anew = false } = {}) {
    if (anew || this.#shape !== this.store.shape) {
      const places = [this.active, this.anchor].map(({ line, column }) => {
        const { cause, fold, name } = this.lines[line] ?? {};
        const key = this.columns.shown[column]?.key;
        const span = key === "effect" || key === "severity" ? name : cause;
        const row = span?.row ?? (span ?? fold)?.rows[0];
        return { line, column, key, row, offset: span ? line - span.top : 0 };
      });
      this.layout.update();
      this.columns.update();
      this.#shape = this.store.shape;
      [this.active, this.anchor] = places.map(({ line, column, key, row, offset }) => {
        const top = this.layout.lineOf.get(row);
        const found = top === undefined ? line : Math.min(top + offset, this.lines[top].name?.bottom ?? top);
        const index = this.columns.indexOf(key);
        return {
          line: clamp(found, this.lines.length - 1),
          column: clamp(index < 0 ? column : index, this.columns.shown.length - 1),
        };
      });
      this.#drawHead();
      this.resize();
      this.node.dispatchEvent(new Event("laid-out"));
    } else this.#draw();
    this.node.dispatchEvent(new Event("selected"));
  }

  resize() {
    const { shown, gutter, size, start = 0 } = this.columns;
    if (size !== windowSize()) return this.update({ anew: true });
    this.node.style.inlineSize = `${this.columns.fit(this.viewport.clientWidth)}px`;
    this.node.style.setProperty("--line-height", `${this.lineHeight}px`);
    this.node.style.setProperty("--text-lines", this.columns.choices.lines);
    for (const [index, head] of this.head.querySelectorAll("[data-key]").entries()) pin(head, shown[index]);
    this.widths.replaceChildren(
      ...[{ width: gutter }, ...shown].map(({ width }) => {
        const col = element("col");
        col.style.inlineSize = `${width}px`;
        return col;
      }),
    );
    if (this.columns.start !== start)
      this.viewport.scrollLeft = this.columns.startsAt * (document.dir === "rtl" ? -1 : 1);
    this.#draw();
  }

  select(line, column, { extend = false, reveal = true } = {}) {
    this.active = { line: clamp(line, this.lines.length - 1), column: clamp(column, this.columns.shown.length - 1) };
    if (!extend) this.anchor = this.active;
    if (reveal) this.reveal();
    this.#mark();
    this.focus();
    this.node.dispatchEvent(new Event("selected"));
  }

  /** Select a row's cell, unfolding what hides it. */
  selectRow(row, key = this.column.key) {
    const { layout } = this;
    for (let fold; (fold = this.lines[layout.lineOf.get(row)]?.fold); this.update({ anew: true }))
      layout.folded.delete(fold.key);
    const column = this.columns.indexOf(key);
    if (layout.lineOf.has(row)) this.select(layout.lineOf.get(row), column < 0 ? this.active.column : column);
  }

  toggleFold(span) {
    if (!span?.folds) return;
    if (!this.layout.folded.delete(span.key)) this.layout.folded.add(span.key);
    this.update({ anew: true });
    this.select(this.layout.lineOf.get(span.rows[0]), this.active.column);
  }

  /** While the active cell is out of view, the table itself takes the keys. */
  focus() {
    (this.cell ?? this.node).focus({ preventScroll: true });
  }

  reveal() {
    const { viewport, lineHeight } = this;
    const top = this.active.line * lineHeight;
    const least = top + lineHeight + this.head.offsetHeight - viewport.clientHeight;
    viewport.scrollTop = Math.min(Math.max(viewport.scrollTop, least), top);
    this.#follow();
    const [cell, box] = [this.cell?.getBoundingClientRect(), viewport.getBoundingClientRect()];
    if (!cell) return;
    const margins = [this.columns.gutter, this.column.pin || this.column.isResult ? 0 : this.columns.pinnedWidth];
    if (document.dir === "rtl") margins.reverse();
    const [start, end] = [box.left + margins[0], box.left + viewport.clientWidth - margins[1]];
    viewport.scrollLeft += cell.left < start ? cell.left - start : Math.max(0, cell.right - end);
  }

  #inView() {
    const { scrollTop, clientHeight } = this.viewport;
    const lineAt = (pixels) => clamp(Math.floor(pixels / this.lineHeight), this.lines.length - 1);
    return [lineAt(scrollTop), lineAt(scrollTop + clientHeight)];
  }

  #follow() {
    const [first, last] = this.#inView();
    if (this.#drawn && (first < this.#drawn.first || last > this.#drawn.last)) this.#draw();
  }

  #drawHead() {
    const { sort, filters } = this.layout;
    const heads = this.columns.shown.map(({ key, label, title, isNumber }) => {
      const order = sort?.key === key ? (sort.sign > 0 ? "ascending" : "descending") : null;
      const classes = `${isNumber ? "figure" : ""} ${filters.has(key) ? "filtered" : ""}`;
      return element(
        "th",
        { scope: "col", "data-key": key, "aria-sort": order, class: classes },
        element("button", { type: "button", title, tabindex: -1, "aria-haspopup": "dialog", dir: "auto" }, label),
        element("span", { class: "resizer" }),
      );
    });
    const corner = element("th", { scope: "col" }, element("span", { class: "visually-hidden" }, gettext("Row")));
    this.head.replaceChildren(element("tr", { "aria-rowindex": 1 }, corner, heads));
    this.node.setAttribute("aria-rowcount", this.lines.length + 1);
  }

  #draw() {
    const hadFocus = this.node.contains(document.activeElement);
    const [top, bottom] = this.#inView();
    const [first, last] = [Math.max(0, top - SPARE_LINES), Math.min(bottom + SPARE_LINES, this.lines.length - 1)];
    this.#drawn = { first, last };
    const drawn = this.lines.slice(first, last + 1).map((_line, offset) => this.#drawLine(first + offset));
    this.body.style.setProperty("--above", `${first * this.lineHeight}px`);
    this.body.style.setProperty("--below", `${(this.lines.length - 1 - last) * this.lineHeight}px`);
    this.body.replaceChildren(...drawn);
    this.#mark();
    if (hadFocus) this.focus();
    this.node.dispatchEvent(new Event("drawn"));
  }

  #drawLine(index) {
    const { first, last } = this.#drawn;
    const line = this.lines[index];
    const cells = this.columns.shown.map((column, place) => {
      const span = this.layout.spanAt(index, column.key);
      if (span.top !== index && index !== first) return null;
      const { text, content = text, classes = "", title } = this.cells.view(line, column);
      const folds = span.folds && span.level === column.key;
      const ends = span.bottom === (line.name ?? line.fold).bottom || span.rows;
      const cell = element(
        "td",
        {
          "data-column": column.key,
          "data-index": place,
          rowspan: Math.min(span.bottom, last) - index + 1,
          class: `${classes} ${column.isNumber ? "figure" : ""} ${ends ? "ends" : ""} ${column.ofEffect ? "of-effect" : ""}`,
          title: title || (text.length > 24 ? text : null),
          "aria-expanded": folds ? String(line.fold !== span) : null,
          "aria-readonly": column.isResult ? "true" : null,
        },
        element("div", {}, element("div", { dir: "auto" }, folds && element("i", { class: "fold" }), content)),
      );
      return Object.assign(pin(cell, column), { covers: span });
    });
    const number = element("th", { scope: "row" }, line.cause && !line.cause.row.id ? "+" : index + 1);
    return element("tr", { "data-line": index, "aria-rowindex": index + 2 }, number, cells);
  }

  #mark() {
    const { top, bottom, left, right } = this.selection;
    const active = this.cell;
    for (const cell of this.body.querySelectorAll("td")) {
      const { index } = cell.dataset;
      const isSelected = index >= left && index <= right && cell.covers.top <= bottom && cell.covers.bottom >= top;
      if (isSelected) cell.setAttribute("aria-selected", "true");
      else cell.removeAttribute("aria-selected");
      if (cell === active || cell.hasAttribute("tabindex")) cell.tabIndex = cell === active ? 0 : -1;
    }
    this.node.tabIndex = active ? -1 : 0;
  }
}

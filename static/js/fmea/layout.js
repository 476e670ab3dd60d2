// Lays rows out in lines of one height, as the paper form does.
//
// A failure mode takes as many lines as it has effects or causes. A span is {top, bottom}: the lines that one
// cell covers. A line has a span for its `cause`, its `effect`, and each of the LEVELS, which also have `rows`.

import { last } from "../common/dom.js";
import { CHAIN, textKey } from "./structure.js";

export const LEVELS = ["system", "item", "function", "name"];
export const levelOf = (key) => (key === "requirement" ? "function" : CHAIN.includes(key) ? key : null);
export const isBlank = (row) => !row.id && !row.unsaved.size;
const CLASS_ORDER = { L: 1, M: 2, H: 3 };

/** What a row is sorted and filtered by. */
function measureOf(store, row, key) {
  if (key === "severity") return row.risk?.levels.S;
  if (key.startsWith("level:")) return row.risk?.levels[key.slice(6)];
  if (key === "rpn") return row.risk?.rpn;
  if (key === "priority") return row.risk?.priority;
  if (key === "actions") return row.actions?.open ?? 0;
  if (key === "after") return row.after?.rpn;
  return store.text(row, key);
}

/** "7", ">= 7" and "< 100" for numbers, "=" for what is empty, and otherwise a part of the text. */
function testFor(filter) {
  const [, sign, number] = filter.match(/^(>=|<=|>|<|=)?\s*(\d+(?:[.,]\d+)?)$/) ?? [];
  const [limit, part] = [Number(number?.replace(",", ".")), textKey(filter)];
  return (value) => {
    if (filter === "=") return !value;
    if (typeof value !== "number") return textKey(value ?? "").includes(part);
    return (
      { ">=": value >= limit, "<=": value <= limit, ">": value > limit, "<": value < limit }[sign] ?? value === limit
    );
  };
}

export class Layout {
  search = "";
  filters = new Map();
  sort = null;
  archived = false;
  folded = new Set();
  // The row whose failure mode has a blank line for a further effect.
  addingEffect = null;
  lines = [];

  constructor(store, editable) {
    Object.assign(this, { store, editable });
  }

  get isNarrowed() {
    return Boolean(this.search || this.filters.size || this.sort);
  }

  /** Rows can be moved only while the grid shows the worksheet in its own order. */
  get isPlain() {
    return !this.isNarrowed && !this.archived;
  }

  isLinked(row) {
    return Boolean(row.failure || (this.store.linked && !row.cells.effect));
  }

  /** The row that holds what is typed for a failure mode. */
  ownerOf(line) {
    const { rows } = line.name;
    return rows.find((row) => row.unsaved.has("effects")) ?? rows[0];
  }

  effectsOf(row) {
    return this.store.text(row, "effects").split("\n").filter(Boolean);
  }

  update() {
    const { store } = this;
    if (this.editable && store.complete && !store.rows.some((row) => isBlank(row) && !row.isPlaced)) store.draft();
    this.lines = [];
    this.lineOf = new Map();
    this.#lay(this.#rows(), 0, {});
  }

  #rows() {
    const { store, sort } = this;
    const words = textKey(this.search).split(" ").filter(Boolean);
    const tests = [...this.filters].map(([key, filter]) => [key, testFor(filter)]);
    const matches = (row) => {
      const text = words.length ? Object.values(row.cells).join(" ").toLowerCase() : "";
      return (
        words.every((word) => text.includes(word)) && tests.every(([key, test]) => test(measureOf(store, row, key)))
      );
    };
    const rows = store.rows.filter((row) => row.archived === this.archived && (!row.id || matches(row)));
    if (!sort) return rows;
    const { compare } = new Intl.Collator(document.documentElement.lang, { numeric: true });
    const measured = rows.map((row) => {
      const measure = row.id ? measureOf(store, row, sort.key) : "";
      return { row, value: (sort.key === "priority" ? CLASS_ORDER[measure] : measure) ?? "" };
    });
    // What is empty goes last either way.
    measured.sort(({ value: a }, { value: b }) => {
      if (a === "" || b === "") return (a === "") - (b === "");
      return sort.sign * (typeof a === "number" ? a - b : compare(a, b));
    });
    return measured.map(({ row }) => row);
  }

  /** Equal for neighbours that share a cell. Blank cells of different branches stay apart. */
  keyOf(row, level) {
    if (!row.id && row.sibling) return this.keyOf(row.sibling, level);
    const part = this.store.structure.partOf(row, level);
    if (part) return `${level}:${part}`;
    return level === "name" ? row : this.keyOf(row, LEVELS[LEVELS.indexOf(level) + 1]);
  }

  #lay(rows, depth, above) {
    const level = LEVELS[depth];
    const groups = [];
    for (const row of rows) {
      const key = this.keyOf(row, level);
      if (last(groups)?.key === key) last(groups).rows.push(row);
      else groups.push({ key, rows: [row], level });
    }
    for (const span of groups) {
      const spans = { ...above, [level]: span };
      span.top = this.lines.length;
      span.folds = level !== "system" && typeof span.key === "string" && span.key.startsWith(level);
      if (span.folds && this.folded.has(span.key) && !this.search && !this.filters.size) {
        for (const row of span.rows) this.lineOf.set(row, span.top);
        this.lines.push({ ...spans, fold: span });
      } else if (level === "name") this.#layFailure(spans);
      else this.#lay(span.rows, depth + 1, spans);
      span.bottom = this.lines.length - 1;
    }
  }

  #layFailure(spans) {
    const { rows, top } = spans.name;
    const owner = this.ownerOf(spans);
    const own = this.isLinked(owner) ? this.effectsOf(owner) : [];
    const inherited = this.store.structure.failureOf(owner)?.inherited ?? [];
    const effects = [
      ...own.map((reference) => ({ reference })),
      ...inherited.map((id) => ({ reference: `#${id}`, isInherited: true })),
    ];
    if (!effects.length || rows.includes(this.addingEffect)) effects.push({});
    const causes = rows.map((row) => ({ row }));
    const height = Math.max(effects.length, causes.length);
    for (const list of [effects, causes]) {
      for (const [index, span] of list.entries()) span.top = span.bottom = top + index;
      last(list).bottom = top + height - 1;
    }
    for (const { row, top } of causes) this.lineOf.set(row, top);
    for (let index = 0; index < height; index++)
      this.lines.push({ ...spans, effect: effects[index] ?? last(effects), cause: causes[index] ?? last(causes) });
  }

  spanAt(index, key) {
    const line = this.lines[index];
    if (!line) return null;
    return line[levelOf(key)] ?? line.fold ?? (key === "effect" || key === "severity" ? line.effect : line.cause);
  }
}

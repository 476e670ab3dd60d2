// The grid's columns, and what this browser remembers of them.

import { fill, last } from "../common/dom.js";

const OPTIONAL_COLUMNS = ["system", "requirement", "classification"];
// The widths that a linked worksheet's texts need to be read whole. Other texts need TEXT_WIDTH.
const READABLE = { item: 120, function: 130, name: 130, effect: 210, cause: 220 };
const [TEXT_WIDTH, LEAST_TEXT_WIDTH] = [150, 108];
const total = (columns, measure) => columns.reduce((sum, column) => sum + (column[measure] ?? 0), 0);
const isRating = ({ key, levels }) => Boolean(levels) || key === "rpn" || key === "priority";

/** Only a wide window has room for the tree and the requirements beside the whole form. */
export const windowSize = () => (innerWidth < 600 ? "phone" : innerWidth < 1700 ? "desk" : "wide");

export class Columns {
  all = [];
  shown = [];

  constructor(store) {
    this.store = store;
    this.key = `fmeaweb:${store.url}`;
    this.choices = { widths: {}, visible: {}, own: [], lines: windowSize() === "phone" ? 3 : 2 };
    try {
      Object.assign(this.choices, JSON.parse(localStorage.getItem(this.key)));
    } catch {
      // Without storage, the choices last as long as the page.
    }
  }

  choose(choices) {
    Object.assign(this.choices, choices);
    try {
      localStorage.setItem(this.key, JSON.stringify(this.choices));
    } catch {
      // As above.
    }
  }

  update() {
    const { store, choices } = this;
    this.size = windowSize();
    const isPhone = this.size === "phone";
    const narrower = isPhone ? 13 : 0;
    this.gutter = 40 - narrower;
    const used = new Set(choices.own);
    for (const row of store.rows) {
      for (const key in row.cells) if (row.cells[key] || key.startsWith("extra:")) used.add(key);
      for (const key of row.unsaved.keys()) used.add(key);
    }
    const texts = store.fields.map(([key, label]) => {
      if (key === "code") return { key, label, least: 56 };
      const least = isPhone ? 96 : LEAST_TEXT_WIDTH;
      const wants = store.linked || isPhone ? (READABLE[key] ?? TEXT_WIDTH) : least;
      return {
        key,
        label,
        least,
        wants,
        grows: store.linked && !isPhone ? wants - 90 : 1,
        ofEffect: store.linked && key === "effect",
      };
    });
    const number = (key, label, title, facts) => ({ key, label, title, isNumber: true, ...facts });
    const result = (key, label, title, least) => number(key, label, title, { least, isResult: true });
    const place = (key) => texts.findIndex((column) => column.key === key);
    if (store.linked) {
      // An ID names a cause, so it stands beside that.
      const [code] = texts.splice(place("code"), 1);
      texts.splice(place("cause"), 0, code);
      const hasSeverity = store.factors.some(({ key }) => key === "S");
      const facts = { least: 48, ofEffect: true };
      const severity = number("severity", gettext("S of effect"), gettext("Severity of the effect"), facts);
      if (hasSeverity) texts.splice(place("effect") + 1, 0, severity);
    }
    const hasClass = [..."SOD"].every((key) => store.factors.find((factor) => factor.key === key)?.scale.length === 10);
    const keys = store.factors.map(({ key }) => key).join(" ");
    this.all = [
      ...texts,
      ...store.factors.map(({ key, name, scale }) =>
        number(`level:${key}`, key, name, {
          levels: scale.length,
          least: Math.max(40 - narrower, 9 * key.length + 16),
        }),
      ),
      result("rpn", gettext("RPN"), gettext("Risk priority number"), 54 - narrower),
      ...(hasClass ? [result("priority", gettext("AP"), gettext("Action Priority"), 44 - narrower)] : []),
      result("actions", gettext("Open actions"), null, 68),
      result("after", fill(gettext("%(factors)s after action"), { factors: keys }), null, 140),
      ...[...used].filter((key) => key.startsWith("extra:")).map((key) => ({ key, label: key.slice(6), least: 130 })),
    ];
    for (const column of this.all) {
      column.title ??= column.label;
      column.wants ??= column.least;
    }
    if (store.linked && !this.#hasSeveralSystems()) used.delete("system");
    // Without its column, a requirement stands under its function.
    if (store.linked && this.size !== "wide" && choices.visible.function !== false) used.delete("requirement");
    const isShown = ({ key }) => choices.visible[key] ?? (used.has(key) || !OPTIONAL_COLUMNS.includes(key));
    this.shown = this.all.filter((column) => column.key === "name" || isShown(column));
    if (!isPhone) return;
    const isFirst = (column) => column.key === "name" || column.key === "cause" || isRating(column);
    const turn = (column) => (isFirst(column) ? 0 : column.key === "effect" || column.ofEffect ? 1 : 2);
    this.shown.sort((a, b) => turn(a) - turn(b));
  }

  #hasSeveralSystems() {
    const { rows, structure, complete } = this.store;
    const systemOf = (row) => row.cells.system && (structure.rootOf(row)?.text ?? row.cells.system);
    const systems = new Set(rows.filter(({ id }) => id).map((row) => systemOf(row) ?? ""));
    return (complete && systems.size > 1) || rows.some(({ unsaved }) => unsaved.has("system"));
  }

  /**
   * Whole columns fill the first view, from `start`: those up to the cause, and as many more as can be read.
   * Where even those do not fit, it starts nearer the failure mode. A width that someone has set stands.
   */
  fit(room) {
    const { widths } = this.choices;
    for (const column of this.shown) column.width = widths[column.key] ?? column.wants;
    this.#pin(room);
    const free = room - this.gutter - this.pinnedWidth;
    const flow = this.shown.filter(({ pin }) => !pin);
    const isNeeded = (column) => ["name", "cause"].includes(column.key) || (this.size === "phone" && isRating(column));
    const view = flow.slice(0, flow.indexOf(last(flow.filter(isNeeded))) + 1);
    while (total(view, "least") > free && view.length > 1) view[0].key === "name" ? view.pop() : view.shift();
    for (const column of flow.slice(flow.indexOf(last(view)) + 1)) {
      if (total(view, "wants") + column.wants > free) break;
      view.push(column);
    }
    const base = total(view, "wants") > free ? "least" : "wants";
    let [spare, shares] = [Math.max(0, free - total(view, base)), total(view, "grows")];
    for (const column of view.filter(({ grows }) => grows)) {
      const share = Math.floor((spare * column.grows) / shares);
      column.width = widths[column.key] ?? column[base] + share;
      [spare, shares] = [spare - share, shares - column.grows];
    }
    this.start = this.shown.indexOf(view[0]);
    return this.gutter + total(this.shown, "width");
  }

  get startsAt() {
    return total(this.shown.slice(0, this.start), "width");
  }

  /** The ratings and the class wait at the far edge until they scroll into view, if that leaves room for texts. */
  #pin(room) {
    const pinned = this.shown.filter(isRating);
    const fits = this.size !== "phone" && total(pinned, "width") < 0.35 * room;
    this.pinnedWidth = 0;
    for (const column of pinned.reverse()) {
      column.pin = fits ? `${this.pinnedWidth}px` : "";
      if (fits) this.pinnedWidth += column.width;
    }
  }

  indexOf(key) {
    return this.shown.findIndex((column) => column.key === key);
  }
}

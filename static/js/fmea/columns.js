// The grid's columns, and what this browser remembers of them.

import { fill } from "../common/dom.js";

const OPTIONAL_COLUMNS = ["system", "requirement", "classification"];
const NUMBER_WIDTH = 40;
export const GUTTER = 40;

export class Columns {
  all = [];
  shown = [];

  constructor(store) {
    this.store = store;
    this.key = `fmeaweb:${store.url}`;
    this.choices = { widths: {}, visible: {}, own: [], lines: 2 };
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
    const used = new Set(choices.own);
    for (const row of store.rows) {
      for (const key in row.cells) if (row.cells[key] || key.startsWith("extra:")) used.add(key);
      for (const key of row.unsaved.keys()) used.add(key);
    }
    const texts = store.fields.map(([key, label]) =>
      key === "code" ? { key, label, least: 60 } : { key, label, least: 108, grows: key.endsWith("control") ? 2 : 3 },
    );
    const number = (key, label, title, facts) => ({ key, label, title, least: NUMBER_WIDTH, isNumber: true, ...facts });
    const result = (key, label, title, least) => number(key, label, title, { least, isResult: true });
    const place = (key) => texts.findIndex((column) => column.key === key);
    if (store.linked) {
      // An ID names a cause, so it stands beside that.
      const [code] = texts.splice(place("code"), 1);
      texts.splice(place("cause"), 0, code);
      const hasSeverity = store.factors.some(({ key }) => key === "S");
      if (hasSeverity) texts.splice(place("code"), 0, number("severity", "S", gettext("Severity of the effect")));
    }
    const hasClass = [..."SOD"].every((key) => store.factors.find((factor) => factor.key === key)?.scale.length === 10);
    const keys = store.factors.map(({ key }) => key).join(" ");
    this.all = [
      ...texts,
      ...store.factors.map(({ key, name, scale }) =>
        number(`level:${key}`, key, name, { levels: scale.length, least: Math.max(NUMBER_WIDTH, 9 * key.length + 16) }),
      ),
      result("rpn", gettext("RPN"), gettext("Risk priority number"), 54),
      ...(hasClass ? [result("priority", gettext("AP"), gettext("Action Priority"), 44)] : []),
      result("actions", gettext("Open actions"), null, 68),
      result("after", fill(gettext("%(factors)s after action"), { factors: keys }), null, 140),
      ...[...used].filter((key) => key.startsWith("extra:")).map((key) => ({ key, label: key.slice(6), least: 130 })),
    ];
    for (const column of this.all) column.title ??= column.label;
    const isShown = ({ key }) => choices.visible[key] ?? (used.has(key) || !OPTIONAL_COLUMNS.includes(key));
    this.shown = this.all.filter((column) => column.key === "name" || isShown(column));
  }

  /** Texts share the room that the numbers leave, unless someone has set their width. */
  fit(room) {
    const { widths } = this.choices;
    const total = (measure) => this.shown.reduce((sum, column) => sum + measure(column), 0);
    const spare = Math.max(0, room - GUTTER - total(({ least }) => least));
    const share = spare / total(({ grows }) => grows ?? 0);
    for (const column of this.shown)
      column.width = widths[column.key] ?? Math.floor(column.least + share * (column.grows ?? 0));
    this.#pin(room);
    return GUTTER + total(({ width }) => width);
  }

  /** The ratings and the class wait at the far edge until they scroll into view, if that leaves room for texts. */
  #pin(room) {
    const pinned = this.shown.filter(({ key, levels }) => levels || key === "rpn" || key === "priority");
    const fits = pinned.reduce((sum, { width }) => sum + width, 0) < 0.3 * room;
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

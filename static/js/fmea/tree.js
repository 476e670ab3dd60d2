// The structure beside the grid, for getting around. Like the grid, it draws only what is in view.

import { element } from "../common/dom.js";

const HEIGHT = 28;

export class Tree {
  #entries = [];
  // The keys of entries that someone has opened or closed.
  #toggled = new Set();
  #current = [];

  constructor(node, table, acts) {
    Object.assign(this, { node, table, acts, list: node.querySelector("ul") });
    node.addEventListener("scroll", () => this.#draw());
    table.node.addEventListener("laid-out", () => this.update());
    table.node.addEventListener("selected", () => {
      this.#current = table.row ? this.#keysOf(table.row) : [];
      for (const item of this.list.children) this.#markCurrent(item);
    });
  }

  #keysOf(row) {
    const failure = this.table.store.structure.failureOf(row);
    return failure ? [`element:${failure.element}`, `function:${failure.function}`, `failure:${failure.id}`] : [];
  }

  update() {
    if (this.node.hidden) return;
    const { rows, structure } = this.table.store;
    const nodes = new Map([["", { children: [] }]]);
    const add = (key, text, facts) => nodes.set(key, { key, text, children: [], count: 0, ...facts }).get(key);
    const hang = (child, ...keys) => {
      child.parent = [...keys, ""].map((key) => nodes.get(key)).find(Boolean);
      child.parent.children.push(child);
    };
    for (const step of structure.elements.values()) add(`element:${step.id}`, step.text, { step });
    for (const { id, parent } of structure.elements.values()) hang(nodes.get(`element:${id}`), `element:${parent}`);
    for (const purpose of structure.functions.values()) {
      const step = structure.elements.get(purpose.element);
      hang(add(`function:${purpose.id}`, purpose.text, { step, purpose }), `element:${purpose.element}`);
    }
    for (const row of rows.filter(({ failure, archived }) => failure && !archived)) {
      const [step, purpose, key] = this.#keysOf(row);
      if (key && !nodes.has(key)) hang(add(key, row.cells.name ?? "–"), purpose, step);
      for (let each = nodes.get(key); each?.parent; each = each.parent) {
        each.row ??= row;
        each.count++;
        each.isHigh ||= row.risk?.priority === "H";
      }
    }
    this.#entries = [];
    const walk = (parent, depth) => {
      for (const entry of parent.children) {
        const holdsSteps = entry.children.some(({ step, purpose }) => step && !purpose);
        this.#entries.push(Object.assign(entry, { depth, isOpen: holdsSteps !== this.#toggled.has(entry.key) }));
        if (entry.isOpen) walk(entry, depth + 1);
      }
    };
    walk(nodes.get(""), 0);
    this.#draw();
  }

  #draw() {
    const { node, list } = this;
    const focused = list.contains(document.activeElement) && document.activeElement;
    const first = Math.max(0, Math.floor(node.scrollTop / HEIGHT) - 5);
    const shown = this.#entries.slice(first, first + Math.ceil(innerHeight / HEIGHT) + 10);
    list.style.paddingTop = `${first * HEIGHT}px`;
    list.style.height = `${this.#entries.length * HEIGHT}px`;
    list.replaceChildren(...shown.map((entry) => this.#drawEntry(entry)));
    const again =
      focused && list.querySelector(`[data-key="${focused.parentElement.dataset.key}"] .${focused.classList[0]}`);
    if (again) again.focus({ preventScroll: true });
  }

  #drawEntry(entry) {
    const { key, text, count, isHigh, isOpen, children, depth } = entry;
    const toggle = () => {
      if (!this.#toggled.delete(key)) this.#toggled.add(key);
      this.update();
    };
    const size = element(
      "span",
      { class: isHigh ? "badge H" : "badge", title: isHigh ? gettext("Has a High priority") : null },
      count || gettext("Empty"),
      isHigh && " !",
    );
    const item = element(
      "li",
      { "data-key": key },
      children.length > 0 &&
        element("button", { class: "twist", "aria-expanded": String(isOpen), "aria-label": text, onclick: toggle }),
      element(
        "button",
        { class: "entry", title: text, onclick: () => this.#go(entry) },
        element("bdi", {}, text),
        size,
      ),
    );
    item.style.setProperty("--depth", depth);
    this.#markCurrent(item);
    return item;
  }

  #markCurrent(item) {
    item.classList.toggle("current", this.#current.includes(item.dataset.key));
  }

  #go({ row, step, purpose }) {
    const { table } = this;
    this.node.dispatchEvent(new Event("going"));
    if (row) {
      table.selectRow(row, purpose ? "function" : step ? "item" : "name");
      table.viewport.scrollTop = table.active.line * table.lineHeight;
    } else if (step && this.acts.isAllowed) this.acts.firstRowOf(step, purpose);
  }
}

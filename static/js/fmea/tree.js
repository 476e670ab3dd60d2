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
    const labels = Object.fromEntries(this.table.store.fields);
    const steps = [...structure.elements.values()];
    for (const step of steps) add(`element:${step.id}`, step.text, { step, kind: step.role, column: "item" });
    for (const purpose of structure.functions.values()) {
      const facts = {
        step: structure.elements.get(purpose.element),
        purpose,
        kind: labels.function,
        column: "function",
      };
      hang(add(`function:${purpose.id}`, purpose.text, facts), `element:${purpose.element}`);
    }
    const count = (entry, row) => {
      entry.row ??= row;
      entry.count++;
      entry.isHigh ||= row.risk?.priority === "H";
    };
    const active = rows.filter(({ failure, archived }) => failure && !archived);
    for (const { id, parent } of steps)
      nodes.get(`element:${id}`).parent = nodes.get(`element:${parent}`) ?? nodes.get("");
    for (const row of active) {
      const [step, purpose, key] = this.#keysOf(row);
      if (key && !nodes.has(key))
        hang(add(key, row.cells.name ?? "–", { kind: labels.name, column: "name" }), purpose, step);
      for (let each = nodes.get(key); each?.parent; each = each.parent) count(each, row);
    }
    // A work element also holds the causes that lie in it. Their step has counted those already.
    for (const row of active) {
      const holder = nodes.get(`element:${row.work_element}`);
      if (!holder || structure.failureOf(row)?.element === row.work_element) continue;
      const cause = add(`cause:${row.id}`, row.cells.cause ?? "–", { kind: labels.cause, column: "cause" });
      hang(cause, holder.key);
      if (!holder.row) holder.column = "cause";
      for (const each of [cause, holder]) count(each, row);
    }
    for (const { id, parent } of [...steps.filter(({ role }) => !role), ...steps.filter(({ role }) => role)])
      hang(nodes.get(`element:${id}`), `element:${parent}`);
    this.#entries = [];
    const walk = (parent, depth) => {
      for (const [index, entry] of parent.children.entries()) {
        if (entry.kind && entry.kind !== parent.children[index - 1]?.kind)
          this.#entries.push({ heading: entry.kind, depth });
        const holdsSteps = entry.children.some(({ step, kind }) => step && !kind);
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
    const { key, text, count, isHigh, isOpen, children, depth, heading, kind } = entry;
    if (heading) {
      const item = element("li", { class: "kind" }, heading);
      item.style.setProperty("--depth", depth);
      return item;
    }
    const toggle = () => {
      if (!this.#toggled.delete(key)) this.#toggled.add(key);
      this.update();
    };
    const size = element(
      "span",
      { class: isHigh ? "badge H" : "badge", title: isHigh ? gettext("Has a High priority") : null },
      count || (entry.step?.role && !entry.purpose ? gettext("No cause") : gettext("Empty")),
      isHigh && " !",
    );
    const item = element(
      "li",
      { "data-key": key },
      children.length > 0 &&
        element("button", { class: "twist", "aria-expanded": String(isOpen), "aria-label": text, onclick: toggle }),
      element(
        "button",
        { class: kind ? "entry" : "entry step", title: text, onclick: () => this.#go(entry) },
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

  #go({ row, step, purpose, column }) {
    const { table } = this;
    this.node.dispatchEvent(new Event("going"));
    if (row) {
      table.selectRow(row, column);
      table.viewport.scrollTop = table.active.line * table.lineHeight;
    } else if (step && this.acts.isAllowed) this.acts.firstRowOf(step, purpose);
  }
}

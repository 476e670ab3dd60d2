// What rows share: elements, functions, failure modes and effects, as the server last gave them.

export const CHAIN = ["system", "item", "function", "requirement", "name"];

export const textKey = (text) => text.trim().replace(/\s+/g, " ").toLowerCase();

const byId = (things) => new Map(things.map((thing) => [thing.id, thing]));

export class Structure {
  #byText = null;

  constructor({ elements = [], functions = [], failures = [], effects = [] } = {}) {
    this.elements = byId(elements);
    this.functions = byId(functions);
    this.failures = byId(failures);
    this.effects = byId(effects);
  }

  /** A draft has the place that it was given, or its sibling's. */
  failureOf(row) {
    if (row.id) return this.failures.get(row.failure);
    return row.sibling ? this.failureOf(row.sibling) : row.place;
  }

  /** The highest element above a row. */
  rootOf(row) {
    let root = this.elements.get(this.failureOf(row)?.element);
    while (this.elements.has(root?.parent)) root = this.elements.get(root.parent);
    return root;
  }

  /** The texts that put a draft in its place, which may have been renamed since it was added. */
  inheritedBy({ cells, place }) {
    const step = cells.item && this.elements.get(place?.element);
    const above = step && { item: step.text, system: this.elements.get(step.parent)?.text ?? "" };
    return { ...cells, ...above, ...this.functions.get(place?.function)?.cells };
  }

  /** A reference is "#" and an id, or "=" and a text. */
  effect(reference) {
    if (reference.startsWith("#")) return this.effects.get(Number(reference.slice(1)));
    this.#byText ??= new Map([...this.effects.values()].reverse().map((effect) => [textKey(effect.text), effect]));
    return this.#byText.get(textKey(reference.slice(1)));
  }

  referenceTo(text) {
    const effect = this.effect(`=${text}`);
    return effect ? `#${effect.id}` : `=${text.trim().replace(/\s+/g, " ")}`;
  }

  nameOf(reference) {
    return this.effect(reference)?.text ?? reference.slice(1);
  }

  /** The saved text of a column that no row holds itself. */
  text(row, column) {
    const failure = this.failureOf(row);
    if (column === "effects") return (failure?.effects ?? []).map((id) => `#${id}`).join("\n");
    if (column.startsWith("effect:")) return this.nameOf(column.slice(7));
    if (column.startsWith("severity:")) return this.effect(column.slice(9))?.agreed ?? "";
    if (column === "place:name") return `${failure?.element ?? ""}/${failure?.function ?? ""}`;
    if (column === "place:function") return `${failure?.element ?? ""}/`;
  }

  /** The id of the thing whose text a row shows in a column of the CHAIN, if there is one. */
  partOf(row, column) {
    const failure = this.failureOf(row);
    if (column === "name") return failure?.id;
    if (column === "function" || column === "requirement") return failure?.function;
    if (!row.cells[column] || !failure?.element) return null;
    if (column === "item" || !row.cells.item) return failure.element;
    return this.elements.get(failure.element)?.parent ?? row.cells.system;
  }

  /** Whether renaming or rating that thing shows in a row. */
  reaches(row, column, id) {
    const failure = this.failureOf(row);
    if (column === "effect") return [...(failure?.effects ?? []), ...(failure?.inherited ?? [])].includes(id);
    if (column === "system" || column === "item") return ["system", "item"].some((key) => this.partOf(row, key) === id);
    return this.partOf(row, column) === id || (column === "name" && row.lower === id);
  }
}

// Acts on several cells at once: copying, pasting, clearing and filling down.

import { fill, last } from "../common/dom.js";
import { formatBlock } from "./clipboard.js";
import { isBlank, levelOf } from "./layout.js";
import { CHAIN } from "./structure.js";

const isShared = (key) => Boolean(levelOf(key)) || key === "effect";

export class Blocks {
  constructor(table, complain) {
    Object.assign(this, { table, complain, store: table.store, cells: table.cells, layout: table.layout });
  }

  /** A spanning text stands once, as in merged cells. */
  copy() {
    const { top, bottom, columns } = this.table.selection;
    const text = (index, column) =>
      Math.max(this.layout.spanAt(index, column.key).top, top) === index
        ? this.cells.view(this.table.lines[index], column).text
        : "";
    return formatBlock(
      Array.from({ length: bottom - top + 1 }, (_, down) => columns.map((each) => text(top + down, each))),
    );
  }

  /** Each of `results` is from `Cells.changes`. One refusal stops them all. */
  apply(results) {
    const refusal = results.find((result) => typeof result === "string");
    this.store.set(refusal ? [] : results.flat());
    if (refusal) this.complain(refusal);
  }

  fill(value) {
    this.#fill(() => value, this.table.selection.top);
  }

  /** The first selected line goes into the others. A single line takes the one above. */
  fillDown() {
    const { top, bottom } = this.table.selection;
    const source = this.table.lines[top === bottom ? top - 1 : top];
    if (source?.cause)
      this.#fill((column) => this.cells.view(source, column).text, top === bottom ? top : top + 1, true);
  }

  #fill(textFor, from, isCopy = false) {
    const { top, bottom, columns } = this.table.selection;
    const isSingle = top === bottom && columns.length === 1 && !isCopy;
    const [results, seen] = [[], new Set()];
    for (const column of columns) {
      const { key } = column;
      const value = textFor(column);
      seen.clear();
      for (const line of this.table.lines.slice(from, bottom + 1).filter(({ fold }) => !fold)) {
        const span = key === "effect" || key === "severity" ? line.effect : line.cause;
        if (seen.has(span) || (!isSingle && isBlank(line.cause.row))) continue;
        seen.add(span);
        // A range renames nothing shared, and rates no effect by the way: it changes its own rows.
        if (isSingle || !line.cause.row.failure) results.push(this.cells.changes(line, column, value));
        else if (levelOf(key)) results.push(value ? [{ row: line.cause.row, column: key, value }] : []);
        else if (key === "effect") results.push(value ? this.#withEffect(line, value) : []);
        else if (value || !["severity", "level:S"].includes(key) || columns.length === 1)
          results.push(this.cells.changes(line, column, value));
      }
    }
    this.apply(results);
  }

  #withEffect(line, text) {
    const row = this.layout.ownerOf(line);
    const effects = new Set([...this.layout.effectsOf(row), this.store.structure.referenceTo(text)]);
    return [{ row, column: "effects", value: [...effects].join("\n"), shared: true }];
  }

  paste(lines) {
    const { table, store } = this;
    const { top, left } = table.selection;
    const width = lines.reduce((most, line) => Math.max(most, line.length), 0);
    const named = this.#keysFromHeader(lines[0]);
    const block = named ? lines.slice(1) : lines;
    const columns = named?.map((key) => ({ key })) ?? table.columns.shown.slice(left, left + width);
    if (columns.length < width) {
      const message = gettext(
        "The block is %(width)s columns wide, and only %(room)s fit from here. Nothing was pasted.",
      );
      return this.complain(fill(message, { width, room: columns.length }));
    }
    // In a linked worksheet, a block with failure modes or effects brings its own structure, so it is added.
    const isAdded = store.linked && columns.some(({ key }) => isShared(key));
    const isByEffect = columns.every(({ key }) => key === "severity");
    const spanOf = (line) => (isByEffect ? line.effect : line.cause);
    const below = table.lines.slice(top).filter((line, down) => !down || line.fold || spanOf(line).top === top + down);
    const over = isAdded
      ? []
      : below.slice(0, block.length).filter((line) => line.fold || !isBlank(line.cause.row) || line.cause.row.isPlaced);
    if (over.some(({ fold }) => fold)) return this.complain(gettext("Unfold the rows that the block would cover."));
    const results = over.flatMap((line, down) =>
      block[down].map((value, across) => {
        const isSame =
          columns[across].key === "level:S" && value === this.cells.view(line, { key: "level:S", levels: 1 }).text;
        return isSame && line.cause.row.failure ? [] : this.cells.changes(line, columns[across], value);
      }),
    );
    if (results.some((result) => typeof result === "string")) return this.apply(results);
    const added = this.#add(block.slice(over.length), columns, isAdded && table.line);
    this.apply([...results, added]);
    if (added.length && !over.length) table.selectRow(added[0].row);
  }

  /** New rows go below the failure mode of `line`, and inherit what stands to the left of the block. */
  #add(block, columns, line) {
    const { store } = this;
    const source = line && last((line.name ?? line.fold).rows);
    const depth = Math.min(...columns.map(({ key }) => CHAIN.indexOf(key)).filter((index) => index >= 0));
    const cells = Object.fromEntries(source ? CHAIN.slice(0, depth).map((key) => [key, store.text(source, key)]) : []);
    let after = source && (source.id || source.isPlaced) ? source : null;
    const facts = { cells, block: {} };
    const changes = block
      .filter((texts) => texts.some(Boolean))
      .flatMap((texts) => {
        const row = store.draft({ ...facts, cells: { ...cells }, after });
        if (after) after = row;
        return texts.flatMap((value, across) => {
          const { key, isResult } = columns[across];
          // The effect's own severity comes first, and the row's only repeats the highest.
          const isRepeat = key === "level:S" && columns.some((column) => column.key === "severity");
          return isResult || isRepeat ? [] : { row, column: key === "severity" ? "level:S" : key, value };
        });
      });
    if (changes.length)
      store.dropDrafts(store.rows.filter((row) => row.block !== facts.block && (row === source || !row.isPlaced)));
    return changes;
  }

  /** A block copied with its header row goes to the columns that it names. Other headers become new columns. */
  #keysFromHeader(line) {
    const { fields, plainFields, factors } = this.store;
    const named = new Map([
      ...[...plainFields, ...fields].map(([key, label]) => [label.toLowerCase(), key]),
      ...factors.flatMap(({ key, name }) => [key, name].map((text) => [text.toLowerCase(), `level:${key}`])),
    ]);
    const keys = line.map((text) => named.get(text.trim().toLowerCase()));
    if (keys.filter(Boolean).length < 2) return null;
    const isFree = (key, index) => key && keys.indexOf(key) === index;
    return keys.map((key, index) => (isFree(key, index) ? key : `extra:${line[index].trim() || index + 1}`));
  }
}

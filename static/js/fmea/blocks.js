// Acts on several cells at once: copying, pasting, clearing and filling down.

import { fill, last } from "../common/dom.js";
import { formatBlock } from "./clipboard.js";
import { askToChangeSeverities, tellAboutPaste } from "./dialogs.js";
import { isBlank, levelOf } from "./layout.js";
import { CHAIN } from "./structure.js";

const isShared = (key) => Boolean(levelOf(key)) || key === "effect";
const isSeverity = (key) => key === "severity" || key === "level:S";
const isRefusal = (result) => typeof result === "string";
const notPasted = (reason) => fill(gettext("Nothing was pasted. %(reason)s"), { reason });

export class Blocks {
  constructor(table, complain) {
    Object.assign(this, { table, complain, store: table.store, cells: table.cells, layout: table.layout });
  }

  /** A spanning text stands once, as in merged cells. */
  copy() {
    const { selection, anchor, active } = this.table;
    const { columns } = selection;
    // A failure mode at a corner goes whole, wherever it was clicked, or its worst effect could stay behind.
    const modes = [anchor, active]
      .filter(({ column }) => this.table.columns.shown[column]?.key === "name")
      .map(({ line }) => this.layout.spanAt(line, "name") ?? selection);
    const top = Math.min(...[selection, ...modes].map((span) => span.top));
    const bottom = Math.max(...[selection, ...modes].map((span) => span.bottom));
    const begins = (index, { key }) => Math.max(this.layout.spanAt(index, key).top, top) === index;
    const text = (index, column) =>
      begins(index, column) ? this.cells.view(this.table.lines[index], column).text : "";
    // A line that only continues the cells above it would be pasted as blanks over another row.
    const indexes = Array.from({ length: bottom - top + 1 }, (_, down) => top + down).filter((index) =>
      columns.some((column) => begins(index, column)),
    );
    return formatBlock(indexes.map((index) => columns.map((column) => text(index, column))));
  }

  /**
   * Each of `results` is from `Cells.changes`. One refusal stops them all. `lines` are those that a block covers,
   * and are missing for what was typed. `finish` makes the changes, once any question has been answered.
   */
  apply(results, { lines, finish = (changes) => this.store.set(changes) } = {}) {
    const refusal = results.find(isRefusal);
    const changes = refusal ? [] : results.flat();
    const effects = this.#severitiesToConfirm(changes, lines);
    if (!refusal && !effects.length) return finish(changes);
    this.store.set([]);
    if (refusal) return this.complain(refusal);
    askToChangeSeverities(effects).then((isWanted) => {
      this.table.focus();
      if (isWanted) finish(changes);
    });
  }

  /** The editor has said how far a typed severity reaches, so that is asked about only if it lowers a high one. */
  #severitiesToConfirm(changes, lines) {
    const { store } = this;
    const ofEffects = changes.filter(({ column, part }) => part && column.startsWith("severity:"));
    const covered = new Set(lines?.map(({ cause }) => cause?.row));
    return [...new Map(ofEffects.map((change) => [change.part, change])).values()].flatMap((change) => {
      const { row, column, part, value } = change;
      const [effect, to] = [store.structure.effects.get(part), store.plain(column, value)];
      if (to === store.text(row, column) || store.check(column, value)) return [];
      const from = Number(store.text(row, column)) || Math.round(effect.level * 10) / 10;
      const reached = store.rows.filter(
        (each) => each.id && !each.archived && store.structure.reaches(each, "effect", part),
      );
      const isHigh = from > 0.8 * store.factors.find(({ key }) => key === "S").scale.length;
      const isLowered = isHigh && Number(to) < from && reached.length > 1;
      const isBeyond = lines && (!store.complete || reached.some((each) => !covered.has(each)));
      return isLowered || isBeyond ? { text: effect.text, from, to, count: reached.length } : [];
    });
  }

  /** What one cell of a block changes. A row's severity that is already so changes nothing. */
  #changes(line, column, value) {
    const { row } = line.cause;
    if (column.key !== "level:S" || !row.failure) return this.cells.changes(line, column, value);
    const present = this.cells.view(line, { key: "level:S", levels: 1 }).text;
    if (this.store.plain("level:S", value) === present) return [];
    if (!value || !this.cells.target(line, column).refusal) return this.cells.changes(line, column, value);
    const message = gettext(
      "%(row)s has several effects, and takes the highest severity (%(present)s), not %(value)s. Leave out the S column, or first change the severity beside its effect.",
    );
    return fill(message, { row: row.cells.code, present: present || "?", value });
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
      // No two rows get one ID.
      if (key === "code" && value && !isSingle) continue;
      for (const line of this.table.lines.slice(from, bottom + 1).filter(({ fold }) => !fold)) {
        const span = key === "effect" || key === "severity" ? line.effect : line.cause;
        if (seen.has(span) || (!isSingle && isBlank(line.cause.row))) continue;
        seen.add(span);
        // A range renames nothing shared, and rates no effect by the way: it changes its own rows.
        if (isSingle || !line.cause.row.failure) results.push(this.cells.changes(line, column, value));
        else if (levelOf(key)) results.push(value ? [{ row: line.cause.row, column: key, value }] : []);
        else if (key === "effect") results.push(value ? this.#withEffect(line, value) : []);
        else if (value || !isSeverity(key) || columns.length === 1) results.push(this.#changes(line, column, value));
      }
    }
    const refusal = !isSingle && results.find(isRefusal);
    if (refusal) return this.complain(fill(gettext("Nothing was changed. %(reason)s"), { reason: refusal }));
    this.apply(results, { lines: this.table.lines.slice(top, bottom + 1) });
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
    const begins = (line, index) =>
      columns.some(({ key }) => this.layout.spanAt(index, key).top === index) || line.fold;
    const below = table.lines.slice(top).filter((line, down) => !down || begins(line, top + down));
    const over = isAdded
      ? []
      : below.slice(0, block.length).filter((line) => line.fold || !isBlank(line.cause.row) || line.cause.row.isPlaced);
    if (over.some(({ fold }) => fold)) return this.complain(gettext("Unfold the rows that the block would cover."));
    const [results, rest] = [this.#overwrite(over, block, columns), block.slice(over.length)];
    // A line with an effect may become no row, and would then have no cell in which to mend a severity.
    const hasEffects = store.linked && columns.some(({ key }) => key === "effect" || key === "severity");
    const offScale = (hasEffects ? rest : []).flatMap((texts) =>
      texts.map((value, across) => isSeverity(columns[across].key) && store.check("level:S", value)),
    );
    const refusal = results.find(isRefusal) ?? offScale.find(Boolean);
    if (refusal) return this.complain(notPasted(refusal));
    const finish = (changes) => {
      const added = this.#add(rest, columns, isAdded && table.line);
      store.set([...changes, ...added]);
      if (added.length && !over.length) table.selectRow(added[0].row);
    };
    this.apply(results, { lines: over, finish });
  }

  /** The results of pasting a block's first lines over `lines`. */
  #overwrite(lines, block, columns) {
    const { store } = this;
    const hasEffectLevels = columns.some(({ key }) => key === "severity");
    const taken = new Set(store.rows.map((row) => store.text(row, "code")));
    const levels = new Map();
    const cell = (line, down, column, value) => {
      const { key } = column;
      const part = key === "severity" ? "effect" : "cause";
      if (down && lines[down - 1][part] === line[part])
        return value ? gettext("The block's effects and causes do not line up with those that it would cover.") : [];
      // Beside the effects' own severities, the row's only repeats the highest.
      if (key === "level:S" && hasEffectLevels && line.effect.reference) return [];
      if (key === "code" && value.trim()) {
        if (taken.has(value.trim())) return [];
        taken.add(value.trim());
      }
      const reference = isSeverity(key) && this.cells.target(line, column)?.reference;
      const results = this.#changes(line, column, value);
      const isOwn = key === "level:S" && line.cause.row.severity?.departs && !results[0]?.shared;
      if (!reference || isOwn) return results;
      const level = store.plain("level:S", value);
      if ((levels.get(reference) ?? level) !== level) {
        const message = gettext(
          "The block gives “%(effect)s” two severities, and an effect has one. Make them equal, or leave out the S column.",
        );
        return fill(message, { effect: store.structure.nameOf(reference) });
      }
      levels.set(reference, level);
      return results;
    };
    return lines.flatMap((line, down) => block[down].map((value, across) => cell(line, down, columns[across], value)));
  }

  /** New rows go below the failure mode of `line`, and inherit what stands to the left of the block. */
  #add(block, columns, line) {
    const { store } = this;
    const source = line && last((line.name ?? line.fold).rows);
    const depth = Math.min(...columns.map(({ key }) => CHAIN.indexOf(key)).filter((index) => index >= 0));
    const cells = Object.fromEntries(source ? CHAIN.slice(0, depth).map((key) => [key, store.text(source, key)]) : []);
    // This tells the server that the block is in the grid's own layout, even if no effect in it is rated.
    if (columns.some(({ key }) => key === "severity")) cells.severity = "";
    let after = source && (source.id || source.isPlaced) ? source : null;
    // The reply to a repeated request leaves out the notices, if there were any.
    const lost = gettext("The connection broke while this was saved. Compare the severities with your block.");
    const onSaved = ({ notices = [lost], effects_url: url }) =>
      notices.length && tellAboutPaste(notices, url).then(() => this.table.focus());
    const facts = { cells, block: { onSaved } };
    const changes = block
      .filter((texts) => texts.some(Boolean))
      .flatMap((texts) => {
        const row = store.draft({ ...facts, cells: { ...cells }, after });
        if (after) after = row;
        return texts.flatMap((value, across) => {
          const { key, isResult } = columns[across];
          return isResult ? [] : { row, column: key, value };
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

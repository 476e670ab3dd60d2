// The worksheet's rows, and what has been typed but not yet saved.
//
// A row is {id, archived, cells, rated, unsaved}. A new row has no id until the server gives it one.
// `unsaved` maps a column to {value, was, problem}, and is emptied only by the server's acceptance.

import { fill, last } from "../common/dom.js";
import { ask, submit } from "../common/server.js";
import { History } from "./history.js";

const RETRY_MS = 3000;

export class Store {
  rows = [];
  problem = "";
  history = new History();
  #turn = Promise.resolve();
  // Edits that the server may or may not have. They go again unchanged, so that it can tell a repeat.
  #unanswered = null;

  constructor(url, { onChange, onConflict }) {
    Object.assign(this, { url, onChange, onConflict });
  }

  /** Requests go one at a time, so that each sees the result of the one before. */
  #inTurn(work) {
    const result = this.#turn.then(work).catch((error) => {
      this.problem = error.message;
      if (!error.isFinal) setTimeout(() => this.save(), RETRY_MS);
    });
    return (this.#turn = result.finally(() => this.onChange()));
  }

  load() {
    return this.#inTurn(() => this.#fetch());
  }

  async #fetch() {
    // Otherwise a row whose reply was lost would show twice: as saved, and as a draft.
    if (this.#unanswered) await this.#send();
    const { revision, fields, factors, rows } = await ask(this.url);
    const known = new Map(this.rows.map((row) => [row.id, row]));
    const drafts = this.rows.filter((row) => !row.id);
    this.rows = [...rows.map((row) => Object.assign(known.get(row.id) ?? { unsaved: new Map() }, row)), ...drafts];
    Object.assign(this, { revision, fields, factors });
  }

  draft() {
    const row = { cells: {}, rated: {}, archived: false, unsaved: new Map() };
    this.rows.push(row);
    return row;
  }

  text(row, column) {
    return row.unsaved.get(column)?.value ?? row.cells[column] ?? "";
  }

  get unsaved() {
    return this.rows.flatMap((row) => [...row.unsaved].map(([column, entry]) => ({ row, column, entry })));
  }

  /** Each change is {row, column, value}, with `was` if editing began before the cell's present text arrived. */
  set(changes) {
    changes = changes.filter(({ row, column, value }) => value !== this.text(row, column));
    if (changes.length) this.history.add(this.#typingStep(changes));
    return this.#write(changes);
  }

  #write(changes) {
    for (const { row, column, value, was } of changes) {
      if (value === this.text(row, column)) continue;
      const base = row.unsaved.get(column)?.was ?? was ?? row.cells[column] ?? "";
      const problem = this.#check(column, value);
      row.unsaved.set(column, { value: problem ? value : this.#plain(column, value), was: base, problem });
    }
    return this.save();
  }

  /** Undoing puts back the cells' text, and archives the rows that the typing or pasting added. */
  #typingStep(changes) {
    const added = new Set(changes.map(({ row }) => row).filter((row) => !row.id && !row.unsaved.size));
    const edits = changes
      .filter(({ row }) => !added.has(row))
      .map((edit) => ({ ...edit, old: this.text(edit.row, edit.column) }));
    // With `was`, what someone else has written there since is not overwritten unasked.
    const swap = (from, to) =>
      this.#write(edits.map((edit) => ({ ...edit, value: edit[to], was: this.#plain(edit.column, edit[from]) })));
    const [addition, setAside] = [this.#addition([...added]), new Map()];
    return {
      undo: () => {
        swap("value", "old");
        return this.#inTurn(async () => {
          await addition.undo();
          for (const row of added) {
            setAside.set(row, row.unsaved);
            row.unsaved = new Map();
          }
          this.rows = this.rows.filter((row) => row.id || !added.has(row));
          return changes[0];
        });
      },
      redo: () => {
        swap("old", "value");
        return this.#inTurn(async () => {
          await addition.redo();
          for (const [row, unsaved] of setAside) row.unsaved = unsaved;
          const spare = this.rows.filter((row) => !row.id && !row.unsaved.size);
          const missing = [...added].filter((row) => !this.rows.includes(row));
          this.rows = [...this.rows.filter((row) => !spare.includes(row)), ...missing, ...spare];
          this.save();
          return changes[0];
        });
      },
    };
  }

  discard() {
    this.#unanswered = null;
    for (const row of this.rows) row.unsaved.clear();
    this.rows = this.rows.filter((row) => row.id);
    this.problem = "";
  }

  #factor(column) {
    return this.factors.find(({ key }) => column === `level:${key}`);
  }

  /** A cell's text as the server will keep it: trimmed, and a level as a plain number. */
  #plain(column, value) {
    const text = value.trim();
    const scale = text && this.#factor(column)?.scale;
    if (!scale) return text;
    const named = scale.findIndex(({ term }) => term.toLowerCase() === text.toLowerCase()) + 1;
    return String(named || Number(text.replace(",", ".")));
  }

  #check(column, value) {
    const factor = this.#factor(column);
    const level = Number(this.#plain(column, value));
    if (!factor || !value.trim() || (level >= 1 && level <= factor.scale.length)) return "";
    const message = gettext("“%(value)s” is not on the %(factor)s scale, which runs from 1 to %(levels)s.");
    return fill(message, { value, factor: factor.name, levels: factor.scale.length });
  }

  save() {
    this.onChange();
    return this.#inTurn(() => this.#send());
  }

  async #send() {
    const isRepeat = Boolean(this.#unanswered);
    const batch = this.#unanswered ?? this.#batch();
    const { sent, drafts, edits } = batch;
    this.problem = "";
    if (!sent.length) return;
    let reply;
    try {
      this.#unanswered = null;
      reply = await submit(this.url, { do: "edit", edits, rows: [...drafts.values()] });
    } catch (error) {
      if (!error.isFinal) this.#unanswered = batch;
      if (error.status !== 409 || !error.details) throw error;
      await this.#resolve(error.details);
      return this.#send();
    }
    for (const [index, row] of [...drafts.keys()].entries()) row.id = reply.added[index];
    const byId = new Map(this.rows.map((row) => [row.id, row]));
    for (const { row, column, entry } of reply.rows ? [] : sent) row.cells[column] = entry.value;
    for (const row of reply.rows ?? []) Object.assign(byId.get(row.id) ?? {}, row);
    for (const { row, column, entry } of sent) {
      const now = row.unsaved.get(column);
      if (now === entry) row.unsaved.delete(column);
      else if (now) now.was = row.cells[column] ?? "";
    }
    // The reply to a repeat has no rows. With the revision left behind, the next pulse fetches them.
    if (reply.rows && reply.previous === this.revision) this.revision = reply.revision;
    if (isRepeat) await this.#send();
  }

  #batch() {
    const sent = this.unsaved.filter(({ entry }) => !entry.problem);
    const drafts = new Map();
    const edits = [];
    for (const { row, column, entry } of sent) {
      if (row.id) edits.push({ mode: row.id, column, value: entry.value, was: entry.was });
      else drafts.set(row, { ...drafts.get(row), [column]: entry.value });
    }
    return { sent, drafts, edits };
  }

  async #resolve(details) {
    const conflicts = details.map(({ mode, column, current }) => {
      const row = this.rows.find(({ id }) => id === mode);
      return { row, column, theirs: current, mine: this.text(row, column) };
    });
    const useMine = await this.onConflict(conflicts);
    for (const { row, column, theirs } of conflicts) {
      row.cells[column] = theirs;
      if (useMine) row.unsaved.get(column).was = theirs;
      else row.unsaved.delete(column);
    }
  }

  /** Insert, duplicate, move, archive or restore. Resolves to the rows that this added. */
  rearrange(action, rows, after) {
    // The step has its place in the history before the server has said what it did.
    let [change, row] = [null, rows[0]];
    const replay = (way) => () =>
      this.#inTurn(async () => {
        await change?.[way]();
        return { row };
      });
    const step = { undo: replay("undo"), redo: replay("redo") };
    this.history.add(step);
    return this.#inTurn(async () => {
      const opposite = this.#opposite(action, rows);
      const redo = () => this.#arrange(action, rows, after);
      if (opposite) change = { undo: () => this.#arrange(...opposite), redo };
      const added = await redo().catch((error) => {
        if (error.isFinal) this.history.remove(step);
        throw error;
      });
      if (added.length) [change, row] = [this.#addition(added), added[0]];
      return added;
    });
  }

  /** Takes back added rows by archiving them, and returns them to their place, though others have moved since. */
  #addition(rows) {
    const above = () =>
      last(this.rows.slice(0, this.rows.indexOf(rows[0])).filter(({ id, archived }) => id && !archived));
    let place;
    return {
      undo: () => {
        place = above();
        return this.#arrange("archive", rows);
      },
      redo: async () => {
        if (above() !== place) await this.#arrange("move", rows, place);
        await this.#arrange("restore", rows);
      },
    };
  }

  #opposite(action, rows) {
    if (action === "archive" || action === "restore") return [action === "archive" ? "restore" : "archive", rows];
    if (action !== "move") return null;
    // Archived rows that lie among them go back too, so that they keep their places.
    const places = rows.filter(({ id }) => id).map((row) => this.rows.indexOf(row));
    const [first, end] = [Math.min(...places), Math.max(...places) + 1];
    return ["move", this.rows.slice(first, end), this.rows[first - 1]];
  }

  async #arrange(action, rows, after) {
    if (this.#unanswered && rows.length) await this.#send();
    const modes = rows.map(({ id }) => id).filter(Boolean);
    if (!modes.length && action !== "insert") return [];
    const { added } = await submit(this.url, { do: action, modes, after: after?.id ?? null });
    this.problem = "";
    await this.#fetch();
    return this.rows.filter(({ id }) => added.includes(id));
  }
}

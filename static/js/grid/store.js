// The worksheet's rows, and what has been typed but not yet saved.
//
// A row is {id, archived, cells, rated, unsaved}. A new row has no id until the server gives it one.
// `unsaved` maps a column to {value, was, problem}, and is emptied only by the server's acceptance.

import { fill } from "../dom.js";
import { ask } from "../server.js";

const RETRY_MS = 3000;

export class Store {
  rows = [];
  problem = "";
  #turn = Promise.resolve();
  #undo = [];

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
  set(changes, { undoable = true } = {}) {
    changes = changes.filter(({ row, column, value }) => value !== this.text(row, column));
    if (undoable && changes.length) {
      this.#undo.push(changes.map(({ row, column, value }) => ({ row, column, value: this.text(row, column), was: value })));
    }
    for (const { row, column, value, was } of changes) {
      const base = row.unsaved.get(column)?.was ?? (undoable ? was : this.#plain(column, was)) ?? row.cells[column] ?? "";
      const problem = this.#check(column, value);
      row.unsaved.set(column, { value: problem ? value : this.#plain(column, value), was: base, problem });
    }
    return this.save();
  }

  undo() {
    this.set(this.#undo.pop() ?? [], { undoable: false });
  }

  discard() {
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
    const sent = this.unsaved.filter(({ entry }) => !entry.problem);
    this.problem = "";
    if (!sent.length) return;
    const drafts = new Map();
    const edits = [];
    for (const { row, column, entry } of sent) {
      if (row.id) edits.push({ mode: row.id, column, value: entry.value, was: entry.was });
      else drafts.set(row, { ...drafts.get(row), [column]: entry.value });
    }
    let reply;
    try {
      reply = await ask(this.url, { do: "edit", edits, rows: [...drafts.values()] });
    } catch (error) {
      if (error.status !== 409 || !error.details) throw error;
      await this.#resolve(error.details);
      return this.#send();
    }
    [...drafts.keys()].forEach((row, index) => (row.id = reply.added[index]));
    const byId = new Map(this.rows.map((row) => [row.id, row]));
    for (const row of reply.rows) Object.assign(byId.get(row.id), row);
    for (const { row, column, entry } of sent) {
      const now = row.unsaved.get(column);
      if (now === entry) row.unsaved.delete(column);
      else if (now) now.was = row.cells[column] ?? "";
    }
    if (reply.previous === this.revision) this.revision = reply.revision;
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
    return this.#inTurn(async () => {
      const modes = rows.map(({ id }) => id).filter(Boolean);
      const { added } = await ask(this.url, { do: action, modes, after: after?.id ?? null });
      this.problem = "";
      await this.#fetch();
      return this.rows.filter(({ id }) => added.includes(id));
    });
  }
}

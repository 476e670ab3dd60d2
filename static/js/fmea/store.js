// The worksheet's rows, and what has been typed but not yet saved.
//
// A row is as teams/fmea/grid.py gives it, with `unsaved`. A new row has no id until the server gives it one.
// `unsaved` maps a column to {value, was, shared, problem}, and is emptied only by the server's acceptance.
// teams/fmea/grid_edits.py lists the columns of shared edits.

import { fill, last } from "../common/dom.js";
import { ask, submit } from "../common/server.js";
import { History } from "./history.js";
import { Structure } from "./structure.js";

const RETRY_MS = 3000;
// Unsaved text in these changes which lines and columns there are.
const shapes = (column) => column === "effects" || column.startsWith("extra:");
const asId = (row) => row?.id ?? null;

export class Store {
  rows = [];
  problem = "";
  history = new History();
  structure = new Structure();
  // Moves whenever the lines must be laid out again, which a keystroke should not have to wait for.
  shape = 0;
  #edited = new Set();
  #turn = Promise.resolve();
  // Edits that the server may or may not have. They go again unchanged, so that it can tell a repeat.
  #unanswered = null;

  constructor(url, { onChange, onConflict, onDepartures }) {
    Object.assign(this, { url, onChange, onConflict, onDepartures });
  }

  /** Requests go one at a time, so that each sees the result of the one before. */
  #inTurn(work) {
    const result = this.#turn.then(work).catch((error) => {
      this.problem = error.message;
      if (!error.isFinal) setTimeout(() => this.save(), RETRY_MS);
    });
    return (this.#turn = result.finally(() => this.onChange()));
  }

  /** With `first`, a long worksheet gives only its first screenful, and `complete` stays false. */
  load({ first = false } = {}) {
    return this.#inTurn(() => this.#fetch(first ? "?first" : ""));
  }

  async #fetch(query = "") {
    // Otherwise a row whose reply was lost would show twice: as saved, and as a draft.
    if (this.#unanswered) await this.#send();
    this.#take(await ask(this.url + query));
  }

  #take(sheet) {
    const known = new Map(this.rows.map((row) => [row.id, row]));
    const rows = sheet.rows.map((row) => Object.assign(known.get(row.id) ?? { unsaved: new Map() }, row));
    // A draft stays below the row that it was put under.
    const [below, atEnd] = [new Map(rows.map((row) => [row, []])), []];
    let above = atEnd;
    for (const row of this.rows) {
      if (row.id) above = below.get(row) ?? above;
      else (row.isPlaced ? above : atEnd).push(row);
    }
    this.rows = [...rows.flatMap((row) => [row, ...below.get(row)]), ...atEnd];
    this.structure = new Structure(sheet);
    const { revision, change, complete, linked, fields, plain_fields: plainFields, factors } = sheet;
    Object.assign(this, { revision, change, complete, linked, fields, plainFields, factors });
    this.shape++;
  }

  /** A new row, saved once something is typed in it. `cells` are what it inherits; `sibling` shares its mode. */
  draft({ after, ...facts } = {}) {
    const row = { cells: {}, rated: {}, archived: false, unsaved: new Map(), isPlaced: Boolean(after), ...facts };
    this.rows.splice(after ? this.rows.lastIndexOf(after) + 1 : this.rows.length, 0, row);
    this.shape++;
    return row;
  }

  /** A draft that someone asked for, so undoing takes it away. */
  addDraft(facts) {
    const row = this.draft(facts);
    const index = this.rows.indexOf(row);
    const turn = (change) => () => {
      change();
      this.shape++;
      this.onChange();
      return { row };
    };
    row.step = { undo: turn(() => this.dropDrafts([row])), redo: turn(() => this.rows.splice(index, 0, row)) };
    this.history.add(row.step);
    return row;
  }

  dropDrafts(rows) {
    const blank = new Set(rows.filter((row) => !row.id && !row.unsaved.size));
    this.rows = this.rows.filter((row) => !blank.has(row));
    this.shape++;
  }

  saved(row, column) {
    return this.structure.text(row, column) ?? row.cells[column] ?? "";
  }

  text(row, column) {
    return row.unsaved.get(column)?.value ?? this.saved(row, column);
  }

  get unsaved() {
    for (const row of this.#edited) if (!row.unsaved.size) this.#edited.delete(row);
    return [...this.#edited].flatMap((row) => [...row.unsaved].map(([column, entry]) => ({ row, column, entry })));
  }

  /** Each change is {row, column, value, shared}, with `was` if editing began before the cell's present text arrived. */
  set(changes) {
    changes = changes.filter(({ row, column, value }) => value !== this.text(row, column));
    if (changes.length) this.history.add(this.#typingStep(changes));
    return this.#write(changes);
  }

  #write(changes) {
    for (const { row, column, value, was, shared } of changes) {
      if (value === this.text(row, column)) continue;
      const base = row.unsaved.get(column)?.was ?? was ?? this.saved(row, column);
      const problem = this.check(column, value);
      if (!row.id || shapes(column)) this.shape++;
      row.unsaved.set(column, { value: problem ? value : this.plain(column, value), was: base, shared, problem });
      this.#edited.add(row);
    }
    return this.save();
  }

  /** Undoing puts back the cells' text, and archives the rows that the typing or pasting added. */
  #typingStep(changes) {
    const added = new Set(changes.map(({ row }) => row).filter((row) => !row.id && !row.unsaved.size));
    for (const row of added) this.history.remove(row.step);
    const edits = changes
      .filter(({ row }) => !added.has(row))
      .map((edit) => ({ ...edit, old: this.text(edit.row, edit.column) }));
    // With `was`, what someone else has written there since is not overwritten unasked.
    const swap = (from, to) =>
      this.#write(edits.map((edit) => ({ ...edit, value: edit[to], was: this.plain(edit.column, edit[from]) })));
    const kept = () => [...added].filter(({ isAbsorbed }) => !isAbsorbed);
    const [addition, setAside] = [this.#addition(kept), new Map()];
    // A pasted block may also have given effects to failure modes that were there before.
    const block = [...added][0]?.block;
    const swapShared = async (from, to) => {
      if (!block?.shared?.length) return;
      const shared = block.shared.map((edit) => ({ ...edit, value: edit[to], was: edit[from] }));
      await submit(this.url, { do: "edit", shared });
      await this.#fetch();
    };
    return {
      undo: () => {
        swap("value", "old");
        return this.#inTurn(async () => {
          await swapShared("value", "was");
          await addition.undo();
          for (const row of added) {
            setAside.set(row, row.unsaved);
            row.unsaved = new Map();
          }
          this.rows = this.rows.filter((row) => row.id || !added.has(row));
          this.shape++;
          return changes[0];
        });
      },
      redo: () => {
        swap("old", "value");
        return this.#inTurn(async () => {
          await addition.redo();
          await swapShared("was", "value");
          for (const [row, unsaved] of setAside) {
            // A later step may have been redone into this row while this one waited.
            row.unsaved = new Map([...unsaved, ...row.unsaved]);
            this.#edited.add(row);
          }
          const spare = this.rows.filter((row) => !row.id && !row.unsaved.size && !row.isPlaced);
          const missing = kept().filter((row) => !this.rows.includes(row));
          this.rows = [...this.rows.filter((row) => !spare.includes(row)), ...missing, ...spare];
          this.shape++;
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
    this.shape++;
  }

  #factor(column) {
    const name = /^severity(:|$)/.test(column) ? "level:S" : column;
    return this.factors.find(({ key }) => name === `level:${key}`);
  }

  /** A cell's text as the server will keep it: trimmed, and a level as a plain number. */
  plain(column, value) {
    const text = value.trim();
    const scale = text && this.#factor(column)?.scale;
    if (!scale) return text;
    const named = scale.findIndex(({ term }) => term.toLowerCase() === text.toLowerCase()) + 1;
    return String(named || Number(text.replace(",", ".")));
  }

  /** Why a text cannot be saved, if it cannot. */
  check(column, value) {
    const factor = this.#factor(column);
    const level = Number(this.plain(column, value));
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
    const { sent, drafts, order } = batch;
    this.problem = "";
    if (!sent.length) return;
    let reply;
    try {
      this.#unanswered = null;
      reply = await submit(this.url, order);
    } catch (error) {
      if (!error.isFinal) this.#unanswered = batch;
      if (error.status !== 409 || !error.details) throw error;
      await this.#resolve(error.details);
      return this.#send();
    }
    for (const [index, row] of drafts.entries()) {
      row.id = reply.added[index] || undefined;
      // A pasted line that held only an effect becomes no row.
      row.isAbsorbed = !row.id && ![...row.unsaved.values()].some(({ problem }) => problem);
    }
    if (drafts.length) this.rows = this.rows.filter(({ isAbsorbed }) => !isAbsorbed);
    if (reply.sheet) this.#take(reply.sheet);
    else {
      const byId = new Map(sent.map(({ row }) => [row.id, row]));
      for (const { row, column, entry } of reply.rows ? [] : sent) row.cells[column] = entry.value;
      for (const row of reply.rows ?? []) Object.assign(byId.get(row.id) ?? {}, row);
    }
    for (const { row, column, entry } of sent) {
      const now = row.unsaved.get(column);
      if (now === entry) row.unsaved.delete(column);
      else if (now) now.was = this.saved(row, column);
    }
    if (drafts.length) this.shape++;
    if (drafts[0]?.block) {
      drafts[0].block.shared ??= reply.shared;
      drafts[0].block.onSaved(reply);
    }
    if (reply.departures) this.onDepartures(reply.departures);
    // The reply to a repeat has no rows. With the revision left behind, the next pulse fetches them.
    if (reply.rows && reply.previous === this.revision) this.revision = reply.revision;
    if (isRepeat || drafts.length) await this.#send();
  }

  /** All edits of stored rows, and the first run of drafts that go to one place. */
  #batch() {
    const ready = this.unsaved.filter(({ entry }) => !entry.problem);
    const waiting = new Set(ready.map(({ row }) => row).filter(({ id }) => !id));
    const start = waiting.size ? this.rows.findIndex((row) => waiting.has(row)) : 0;
    const [head, drafts] = [this.rows[start], new Map()];
    const belongs = (row) => waiting.has(row) && row.sibling === head.sibling && row.block === head.block;
    for (let index = start; belongs(this.rows[index]); index++)
      drafts.set(this.rows[index], this.structure.inheritedBy(this.rows[index]));
    const sent = ready.filter(({ row }) => row.id || drafts.has(row));
    const order = { do: "edit", edits: [], shared: [], rows: [...drafts.values()] };
    for (const { row, column, entry } of sent) {
      // For the server, a row that follows an effect holds that effect's agreed severity.
      const followed =
        column === "level:S" && !row.severity?.departs && this.structure.effects.get(row.severity?.effect);
      const was = entry.was || followed?.agreed || "";
      if (!row.id) drafts.get(row)[column] = entry.value;
      else order[entry.shared ? "shared" : "edits"].push({ mode: row.id, column, value: entry.value, was });
    }
    if (drafts.size) {
      const after = head.isPlaced ? last(this.rows.slice(0, start).filter(asId)) : null;
      Object.assign(order, { after: asId(after), cause_of: asId(head.sibling), pasted: Boolean(head.block) });
    }
    return { sent, drafts: [...drafts.keys()], order };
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
    // What they changed may be shared, and so show in other rows too.
    if (this.linked) await this.#fetch();
  }

  /** A change to the structure, which `opposite` takes back. */
  restructure(order, opposite, place = {}) {
    const send = (body) => () =>
      this.#inTurn(async () => {
        await submit(this.url, body);
        this.problem = "";
        await this.#fetch();
        return place;
      });
    if (opposite) this.history.add({ undo: send(opposite), redo: send(order) });
    return send(order)();
  }

  /** Insert, duplicate, move, archive or restore. Resolves to the rows that this added. */
  rearrange(action, rows, after, branch) {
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
      const redo = () => this.#arrange(action, rows, after, branch);
      if (opposite) change = { undo: () => this.#arrange(...opposite), redo };
      const added = await redo().catch((error) => {
        if (error.isFinal) this.history.remove(step);
        throw error;
      });
      if (added.length) [change, row] = [this.#addition(() => added), added[0]];
      return added;
    });
  }

  /** Takes back added rows by archiving them, and returns them to their place, though others have moved since. */
  #addition(rows) {
    const above = () =>
      last(this.rows.slice(0, this.rows.indexOf(rows()[0])).filter(({ id, archived }) => id && !archived));
    let place;
    return {
      undo: () => {
        place = above();
        return this.#arrange("archive", rows());
      },
      redo: async () => {
        if (above() !== place) await this.#arrange("move", rows(), place);
        await this.#arrange("restore", rows());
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

  async #arrange(action, rows, after, branch) {
    if (this.#unanswered && rows.length) await this.#send();
    const modes = rows.map(({ id }) => id).filter(Boolean);
    if (!modes.length && action !== "insert") return [];
    const { added } = await submit(this.url, { do: action, modes, after: after?.id ?? null, branch });
    this.problem = "";
    await this.#fetch();
    return this.rows.filter(({ id }) => added.includes(id));
  }
}

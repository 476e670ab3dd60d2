// What each cell shows, and what typing in it changes.

import { element, fill } from "../common/dom.js";
import { isBlank, levelOf } from "./layout.js";

const plain = (number) => String(Math.round(number * 10) / 10);
const classNames = () => ({ H: gettext("High"), M: gettext("Medium"), L: gettext("Low") });
const badge = (priority) =>
  priority && element("span", { class: `badge ${priority}`, title: classNames()[priority] }, priority);
const riskOf = (level, levels) => (level > 0.8 * levels ? "high" : level > 0.6 * levels ? "medium" : "");

export function countOf(rows, isLinked) {
  const stored = rows.filter(({ id }) => id);
  const count = new Set(stored.map((row) => row.failure ?? row)).size;
  const modes = fill(ngettext("%(count)s failure mode", "%(count)s failure modes", count), { count });
  const causes = fill(ngettext("%(count)s cause", "%(count)s causes", stored.length), { count: stored.length });
  return isLinked ? `${modes} · ${causes}` : modes;
}

export class Cells {
  constructor(store, layout, columns) {
    Object.assign(this, { store, layout, columns });
  }

  /**
   * Where a cell's text is kept: {row, column, shared}. With `part` it is a shared thing's; with `refusal` only
   * one row's can be changed. Null for what is computed or folded away.
   */
  target(line, { key, isResult }) {
    const { layout, store } = this;
    const level = levelOf(key);
    if (level && line[level]) {
      const { rows } = line[level];
      const row = rows.find((each) => each.unsaved.get(key)?.shared) ?? rows.find(({ id }) => id) ?? rows[0];
      const part = row.id && store.structure.partOf(row, key);
      return part ? { row, column: key, shared: true, part, kind: key } : { row, column: key, rows };
    }
    if (line.fold || isResult) return null;
    const { row } = line.cause;
    const owner = layout.ownerOf(line);
    if (!layout.isLinked(owner)) return { row, column: key === "severity" ? "level:S" : key };
    const ofEffect = (prefix, reference) => {
      const part = store.structure.effect(reference)?.id;
      return { row: owner, column: `${prefix}:${reference}`, shared: true, part, kind: "effect", reference };
    };
    const { reference } = line.effect;
    if (key === "effect")
      return reference ? ofEffect("effect", reference) : { row: owner, column: "effect:=", kind: key };
    const effects = [...new Set(layout.lines.slice(line.name.top, line.name.bottom + 1).map(({ effect }) => effect))]
      .map((effect) => effect.reference)
      .filter(Boolean);
    if (key === "severity" && reference) return ofEffect("severity", reference);
    if (key === "severity") return effects.length ? null : { row, column: "level:S" };
    if (key !== "level:S" || !effects.length) return { row, column: key };
    if (effects.length === 1) return ofEffect("severity", effects[0]);
    const refusal = gettext(
      "This failure mode has several effects, and takes the highest severity. Type it beside its effect.",
    );
    return { row, column: key, refusal: row.severity?.departs ? "" : refusal };
  }

  /** The text to edit. */
  text(line, column) {
    const target = this.target(line, column);
    return target ? this.store.text(target.row, target.column) : "";
  }

  /** The changes that typing `value` makes, or a sentence that says why it makes none. */
  changes(line, column, value, { alone = false, picked, was } = {}) {
    const { store, layout } = this;
    const target = this.target(line, column);
    if (!target) return [];
    const { key } = column;
    const own = line.cause?.row;
    const isEffects = !value || (target.reference && !alone && value === this.text(line, column));
    if (key === "level:S" && own.cells[key] && isEffects) return [{ row: own, column: key, value: "" }];
    if (alone && key !== "effect") return [{ row: own, column: key, value }];
    if (key === "effect" && target.kind) {
      const { structure } = store;
      const effects = layout.effectsOf(target.row);
      const other = picked ?? (value.trim() && structure.referenceTo(value));
      const isOwn = (each) => each === target.reference || (target.part && structure.effect(each)?.id === target.part);
      const swapped = target.reference ? effects.map((each) => (isOwn(each) ? other : each)) : [...effects, other];
      const list = [...new Set(swapped)].filter(Boolean);
      const isRenamed = target.part && other && (other.startsWith("=") || isOwn(other));
      if (isRenamed && !alone) return [{ ...target, value, was }];
      if (line.effect.isInherited)
        return gettext("This effect comes from a failure mode higher in the net. Change it there.");
      if (alone) return [{ row: own, column: key, value: list.map((each) => structure.nameOf(each)).join("\n") }];
      return [{ row: target.row, column: "effects", value: list.join("\n"), shared: true }];
    }
    if (target.refusal) return value ? target.refusal : [];
    if (target.part && levelOf(key) && key !== "requirement" && !value.trim())
      return gettext("A shared text cannot be empty. Archive its rows, or move them.");
    const rows = target.rows?.filter((row) => row === target.row || row.id) ?? [target.row];
    return rows.map((row) => ({ ...target, row, value, was: row === target.row ? was : undefined }));
  }

  /** How many rows a change of the cell shows in. */
  reach(target) {
    const { rows, structure } = this.store;
    return rows.filter((row) => row.id && !row.archived && structure.reaches(row, target.kind, target.part)).length;
  }

  /** {text, content, classes, title}: `text` is what is copied, and `content` what is drawn, if that differs. */
  view(line, column) {
    const { key } = column;
    if (line.fold && !line[levelOf(key)]) return this.#summary(line.fold, key);
    if (column.isResult) return this.#result(line.cause.row, key);
    const target = this.target(line, column);
    const entry = target?.row.unsaved.get(target.column);
    const text = target ? this.store.text(target.row, target.column) : "";
    if (entry) return { text, classes: entry.problem ? "refused" : "unsaved", title: entry.problem };
    if (key === "severity") return this.#effectLevel(this.store.structure.effect(line.effect.reference ?? "#"));
    if (column.levels) return this.#rowLevel(line.cause.row, column);
    if (key === "effect" && line.effect.isInherited)
      return { text, classes: "inherited", title: gettext("From a failure mode higher in the net") };
    const note = target && this.#note(target.row, key, text);
    if (note) return { text, content: [text, element("small", { dir: "auto" }, note)], title: note };
    const hint = !text && target && isBlank(target.row) && this.#hint(target.row, key);
    return hint ? { text, content: hint, classes: "hint" } : { text };
  }

  /** What a cell says under its text: a requirement that has no column, or that its heading names another level. */
  #note(row, key, text) {
    const { store, columns } = this;
    if (!store.linked) return "";
    if (key === "function") return columns.indexOf("requirement") < 0 ? store.text(row, "requirement") : "";
    if (!text || (key !== "item" && key !== "system")) return "";
    const part = store.structure.elements.get(store.structure.failureOf(row)?.element);
    const parent = store.structure.elements.get(part?.parent);
    if (!parent) return "";
    if (key === "system") return part.role ? columns.all.find((each) => each.key === "item").label : "";
    // A parent is named here unless it is the one that the whole worksheet is about.
    return [part.role, (part.role || parent.parent) && parent.text].filter(Boolean).join(" · ");
  }

  #hint(row, key) {
    if (key !== (row.startsAt ?? "name")) return "";
    return row.startsAt ? gettext("Type here") : gettext("Type or paste a failure mode");
  }

  #level({ agreed, level, rated }, levels) {
    if (agreed) return { text: agreed, classes: `agreed ${riskOf(agreed, levels)}`, title: gettext("Agreed") };
    if (!rated) return { text: "" };
    const title = fill(gettext("Not agreed. The experts rated %(range)s."), { range: rated });
    return { text: level ? plain(level) : rated, classes: `rated ${riskOf(level, levels)}`, title };
  }

  #effectLevel(effect) {
    if (!effect) return { text: "" };
    const view = this.#level(effect, this.store.factors.find(({ key }) => key === "S").scale.length);
    return view.text ? view : { text: "", classes: "unrated", title: gettext("This effect is not rated yet.") };
  }

  #rowLevel(row, { key, levels }) {
    const own = { agreed: row.cells[key], level: row.risk?.levels[key.slice(6)], rated: row.rated[key] };
    let view = this.#level(own, levels);
    if (key !== "level:S" || !row.severity) return view;
    const effect = this.store.structure.effects.get(row.severity.effect);
    const mark = (name, sentence) => {
      view = { ...view, classes: `${view.classes ?? ""} ${name}`, title: `${view.title ?? ""}\n${sentence}`.trim() };
    };
    if (row.severity.departs && effect) {
      const message = gettext("This row departs from its effect, whose severity is %(level)s.");
      mark("departs", fill(message, { level: plain(effect.level) }));
    } else if (effect) view = this.#effectLevel(effect);
    if (row.severity.unrated) mark("unrated", gettext("An effect is not rated yet, so the severity may be higher."));
    return view;
  }

  #result({ risk, actions, after }, key) {
    if (key === "rpn" && risk?.rpn) return { text: plain(risk.rpn), classes: `class-${risk.priority}` };
    if (key === "priority" && risk?.priority) return { text: risk.priority, content: badge(risk.priority) };
    if (key === "actions" && actions) {
      const message = gettext("Open: %(open)s of %(all)s. Overdue: %(overdue)s.");
      const classes = actions.overdue ? "overdue" : actions.open ? "" : "done";
      return { text: String(actions.open), classes, title: fill(message, actions) };
    }
    if (key !== "after" || !after) return { text: "" };
    const levels = this.store.factors.map((factor) =>
      after.levels[factor.key] ? plain(after.levels[factor.key]) : "–",
    );
    const text = levels.join(" · ") + (after.rpn ? ` = ${plain(after.rpn)}` : "");
    const title = after.forecast ? gettext("Expected, once the open actions are completed") : gettext("Reached");
    return { text, content: [text, " ", badge(after.priority)], classes: after.forecast ? "forecast" : "", title };
  }

  /** A folded branch shows its size, and the worst of what it hides. */
  #summary(span, key) {
    const { rows } = span;
    if (key === "cause") return { text: "", content: countOf(rows, true), classes: "summary" };
    const rpn = rows.reduce((most, { risk }) => Math.max(most, risk?.rpn ?? 0), 0);
    const priority = [..."HML"].find((letter) => rows.some(({ risk }) => risk?.priority === letter));
    const open = rows.reduce((sum, { actions }) => sum + (actions?.open ?? 0), 0);
    const content = { rpn: rpn && plain(rpn), priority: badge(priority), actions: open }[key] || "";
    const title = content && key !== "actions" ? gettext("The highest in this branch") : "";
    return { text: "", content, classes: "summary", title };
  }
}

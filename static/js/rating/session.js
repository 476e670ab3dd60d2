// One rater's view of an open round: the cells asked for, their answers, and the place in them.
//
// Each of `modes` is a row or an effect. An answer names either by its own id, so it stays good in the outbox
// however the rows are linked meanwhile.

import { last } from "../common/dom.js";
import { storage } from "./outbox.js";

export class Session {
  modeIndex = 0;
  factorKey = null;

  constructor(sheet, outbox, previous) {
    Object.assign(this, sheet, { outbox });
    for (const { round, mode, factor, level, confidence, reason } of outbox.waiting) {
      if (round === this.round.id) this.answers[`${mode}:${factor}`] = { level, confidence, reason };
    }
    if (previous?.round.id === this.round.id) {
      // An answer can be acknowledged while the sheet is on its way, and so be in neither.
      Object.assign(this.answers, previous.given);
      this.given = previous.given;
      this.go(
        Math.max(
          0,
          this.modes.findIndex(({ id }) => id === previous.mode?.id),
        ),
        previous.factorKey,
      );
    } else {
      this.given = {};
      this.go(
        Math.max(
          0,
          this.modes.findIndex((mode) => this.firstBlank(mode)),
        ),
      );
    }
  }

  get mode() {
    return this.modes[this.modeIndex];
  }

  get factor() {
    return this.factors.find(({ key }) => key === this.factorKey);
  }

  get cell() {
    return `${this.mode.id}:${this.factorKey}`;
  }

  get answer() {
    return this.answers[this.cell];
  }

  /** An answered cell's own confidence, or else the one that carries over. */
  get confidence() {
    return this.answer?.confidence ?? storage[`${this.outbox.space}confidence`] ?? "";
  }

  get reason() {
    return storage[this.#draftKey] ?? this.answer?.reason ?? "";
  }

  get #draftKey() {
    return `${this.outbox.space}reason:${this.round.id}:${this.cell}`;
  }

  get tally() {
    const cells = this.modes.flatMap((mode) => this.factorsOf(mode).map(({ key }) => `${mode.id}:${key}`));
    return { answered: cells.filter((cell) => this.answers[cell]).length, total: cells.length };
  }

  factorsOf(mode) {
    return this.factors.filter(({ key }) => !mode.factors.length || mode.factors.includes(key));
  }

  firstBlank(mode) {
    return this.factorsOf(mode).find(({ key }) => !this.answers[`${mode.id}:${key}`]);
  }

  go(modeIndex, factorKey) {
    this.modeIndex = Math.max(0, Math.min(modeIndex, this.modes.length - 1));
    if (!this.mode) return;
    const asked = this.factorsOf(this.mode);
    this.factorKey = (asked.find(({ key }) => key === factorKey) ?? this.firstBlank(this.mode) ?? asked[0]).key;
  }

  /** Move by one cell in reading order. */
  step(direction, { withinMode = false } = {}) {
    const asked = this.factorsOf(this.mode);
    const neighbour = asked[asked.indexOf(this.factor) + direction];
    const nextMode = this.modes[this.modeIndex + direction];
    if (neighbour) this.factorKey = neighbour.key;
    else if (nextMode && !withinMode) {
      const factors = this.factorsOf(nextMode);
      this.go(this.modeIndex + direction, (direction > 0 ? factors[0] : last(factors)).key);
    }
  }

  /** Whether the current row or effect belongs to the row that the facilitator leads. */
  isOn(lead) {
    return this.mode.id === lead || Boolean(this.mode.rows?.includes(lead));
  }

  /** The next place in a led row: an unanswered effect, or else the row itself. It is -1 if there is none. */
  nextOf(lead, after = -1) {
    return this.modes.findIndex(
      (mode, index) => index > after && (mode.id === lead || (mode.rows?.includes(lead) && this.firstBlank(mode))),
    );
  }

  /** Move on after an answer, but never out of a led row. */
  moveOn(lead, { withinMode = false } = {}) {
    const next = this.mode.is_effect && this.isOn(lead) ? this.nextOf(lead, this.modeIndex) : -1;
    if (next >= 0) this.go(next);
    else this.step(1, { withinMode: withinMode || this.isOn(lead) });
  }

  /** Answer the current cell. A level of null abstains. */
  give(level, confidence = this.confidence) {
    const answer = { level, confidence, reason: this.reason };
    this.answers[this.cell] = this.given[this.cell] = answer;
    this.outbox.add({ round: this.round.id, mode: this.mode.id, factor: this.factorKey, ...answer });
    delete storage[this.#draftKey];
  }

  setConfidence(confidence) {
    storage[`${this.outbox.space}confidence`] = confidence;
    if (this.answer && !this.answer.sealed) this.give(this.answer.level, confidence);
  }

  draftReason(reason) {
    storage[this.#draftKey] = reason;
  }

  saveReason() {
    if (this.answer && !this.answer.sealed && this.reason !== this.answer.reason) this.give(this.answer.level);
  }
}

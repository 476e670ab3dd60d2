// Turns digits into levels. No rule depends on time, so a slow typist and a fast one get the same ratings.
//
// A digit is recorded at once. The next one lengthens it if the number is still on the scale, and otherwise
// rates the next cell. Up to ten levels, only 1 and 0 can join, so the place moves on after every digit.
// On a longer scale it waits while the number could grow.

import { fill } from "../common/dom.js";

export class Typing {
  /** What to tell the rater about the last key. */
  hint = "";
  // The number that the next digit may lengthen: {level, modeId, factorKey, hasMovedOn}.
  #open = null;

  constructor(moveOn) {
    this.moveOn = moveOn;
  }

  end() {
    [this.#open, this.hint] = [null, ""];
  }

  isWaiting(session) {
    return (
      Boolean(this.#open) && !this.#open.hasMovedOn && session.cell === `${this.#open.modeId}:${this.#open.factorKey}`
    );
  }

  abstain(session) {
    session.give(null);
    this.moveOn();
  }

  digit(session, digit) {
    const [open, isWaiting] = [this.#open, this.isWaiting(session)];
    this.end();
    if (open) {
      const longer = open.level * 10 + digit;
      const modeIndex = session.modes.findIndex(({ id }) => id === open.modeId);
      const factor = (modeIndex < 0 ? [] : session.factorsOf(session.modes[modeIndex])).find(
        ({ key }) => key === open.factorKey,
      );
      // A 0 ends the number before it even where that is off the scale, rather than give the next cell a 10.
      if (digit === 0 || longer <= factor?.scale.length) {
        if (!factor) return;
        const place = [session.modeIndex, session.factorKey];
        session.go(modeIndex, factor.key);
        this.#give(session, longer, { isLengthened: true });
        // The facilitator may have led everyone elsewhere between the two digits.
        if (!isWaiting && longer <= factor.scale.length) session.go(...place);
        return;
      }
      if (isWaiting) this.moveOn();
    }
    this.#give(session, digit || (session.factor.scale.length > 10 ? 0 : 10));
  }

  #give(session, level, { isLengthened = false } = {}) {
    const { mode, factor } = session;
    const levels = factor.scale.length;
    const say = (text) =>
      (this.hint = fill(text, { level, levels, value: level, factor: factor.name, mode: mode.code ?? mode.name }));
    if (level < 1 || level > levels) {
      return say(gettext("“%(value)s” is not on the %(factor)s scale, which runs from 1 to %(levels)s."));
    }
    session.give(level);
    const waits = levels > 10 && level * 10 <= levels;
    if (waits || level === 1) this.#open = { level, modeId: mode.id, factorKey: factor.key, hasMovedOn: !waits };
    if (waits) return say(gettext("%(mode)s, %(factor)s: %(level)s. Type another digit, or press Enter to go on."));
    if (level === 1 && levels === 10) say(gettext("%(mode)s, %(factor)s: 1. A 0 now makes it 10."));
    else if (isLengthened) say(gettext("%(mode)s, %(factor)s: %(level)s."));
    this.moveOn();
  }
}

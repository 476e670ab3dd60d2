// What can be undone and redone, in the order in which it was done.
//
// A step is {undo, redo}. Each resolves to the place that changed, {row, column}, or to nothing if it failed.

import { last } from "../common/dom.js";

export class History {
  #steps = [];

  add(step) {
    this.#steps = [...this.#steps.filter(({ isUndone }) => !isUndone), step];
  }

  remove(step) {
    this.#steps = this.#steps.filter((each) => each !== step);
  }

  undo() {
    return this.#turn(last(this.#steps.filter(({ isUndone }) => !isUndone)), true);
  }

  redo() {
    return this.#turn(
      this.#steps.find(({ isUndone }) => isUndone),
      false,
    );
  }

  async #turn(step, isUndone) {
    if (!step) return;
    step.isUndone = isUndone;
    const place = await (isUndone ? step.undo() : step.redo());
    // A step that failed is the next to be tried, so that an older one is not undone in its stead.
    if (!place) step.isUndone = !isUndone;
    return place;
  }
}

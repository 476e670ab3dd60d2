// Answers wait in the browser's storage until the server has them.
//
// Each has a key of its own, so that two tabs never overwrite each other's, and a rising number,
// by which the server knows one that it has seen before.

import { ask } from "../common/server.js";

const BATCH = 100;
const PATIENCE_MS = 8000;

// Some browsers refuse storage altogether. The queue then lasts as long as the page.
export const storage = (() => {
  try {
    localStorage.setItem("fmeaweb:probe", "");
    localStorage.removeItem("fmeaweb:probe");
    return localStorage;
  } catch {
    return {};
  }
})();

export class Outbox {
  error = null;
  #sending = false;
  #batch = BATCH;

  constructor(owner, url, { onChange, onLate, onPulse }) {
    Object.assign(this, {
      space: `fmeaweb:${owner}:`,
      prefix: `fmeaweb:${owner}:answer:`,
      url,
      onChange,
      onLate,
      onPulse,
    });
    storage["fmeaweb:device"] ??= crypto.getRandomValues(new Uint32Array(4)).join("").slice(0, 40);
    this.device = storage["fmeaweb:device"];
    addEventListener("online", () => this.send());
  }

  get #entries() {
    const keys = Object.keys(storage).filter((key) => key.startsWith(this.prefix));
    return keys.map((key) => JSON.parse(storage[key])).sort((a, b) => a.sequence - b.sequence);
  }

  get waiting() {
    return this.#entries.filter(({ refusal }) => !refusal);
  }

  /** Answers that the server will never take. They stay until the cell is answered again. */
  get refused() {
    return this.#entries.filter(({ refusal }) => refusal);
  }

  add(answer) {
    for (const { mode, factor, sequence } of this.refused) {
      if (mode === answer.mode && factor === answer.factor) delete storage[this.prefix + sequence];
    }
    const sequence = Math.max(Date.now(), Number(storage["fmeaweb:sequence"] ?? 0) + 1);
    storage["fmeaweb:sequence"] = sequence;
    storage[this.prefix + sequence] = JSON.stringify({ ...answer, sequence });
    this.send();
  }

  async send() {
    if (this.#sending || !this.waiting.length) return;
    this.#sending = true;
    try {
      while (this.waiting.length) await this.#sendOldest();
      [this.error, this.#batch] = [null, BATCH];
    } catch (error) {
      this.error = error;
    }
    this.#sending = false;
    this.onChange();
  }

  async #sendOldest() {
    const { waiting } = this;
    const answers = waiting.filter(({ round }) => round === waiting[0].round).slice(0, this.#batch);
    const url = this.url.replace("/0/answers/", `/${answers[0].round}/answers/`);
    try {
      const { outcomes, pulse } = await ask(url, { device: this.device, answers }, { patience: PATIENCE_MS });
      for (const { sequence } of answers) delete storage[this.prefix + sequence];
      if (outcomes.includes("late")) this.onLate();
      else this.onPulse(pulse);
    } catch (error) {
      if (!error.isFinal) throw error;
      // One bad answer must not hold back the others: go one by one, and set that one aside.
      if (answers.length > 1) this.#batch = 1;
      else storage[this.prefix + answers[0].sequence] = JSON.stringify({ ...answers[0], refusal: error.message });
    }
  }
}

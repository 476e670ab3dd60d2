// The box in which a cell is typed. It says how far a shared text reaches, and offers the effects that exist.

import { element, fill } from "../common/dom.js";
import { textKey } from "./structure.js";

const MOST_OFFERS = 7;

export class Editor {
  #offers = [];
  #chosen = -1;

  /** `close` takes {alone, refocus}. */
  constructor(table, { replace, close }) {
    const { line, column, cells, store } = table;
    const target = cells.target(line, column);
    Object.assign(this, { table, line, column, replace, close, target, was: cells.text(line, column) });
    this.area = element("textarea", { rows: 1, dir: "auto", "aria-label": column.title });
    this.area.value = replace ? "" : this.was;
    this.area.addEventListener("blur", () => document.hasFocus() && close({ refocus: false }));
    this.area.addEventListener("input", () => {
      this.#offer();
      this.#grow();
    });
    this.list = element("ul", { id: "offers", role: "listbox", "aria-label": gettext("Existing effects") });
    const count = target.part && store.complete ? cells.reach(target) : 0;
    const reach = fill(ngettext("This changes %(count)s row.", "This changes %(count)s rows.", count), { count });
    const note = target.refusal || (target.part && (store.complete ? reach : gettext("Other rows may share this.")));
    const isDivisible = line.cause?.row.id && column.key !== "severity" && (target.refusal || count > 1);
    const alone = element(
      "button",
      {
        type: "button",
        class: "small",
        tabindex: -1,
        title: gettext("Ctrl+Alt+Enter"),
        onclick: () => close({ alone: true }),
      },
      fill(gettext("Change only %(row)s"), { row: line.cause?.row.cells.code }),
    );
    this.isDivisible = Boolean(isDivisible);
    this.reach = note;
    this.note = element("span", {}, note);
    const footer = note && element("p", { role: "status" }, this.note, isDivisible && alone);
    this.node = element("div", { class: "cell-editor" }, this.area, element("div", {}, this.list, footer || null));
    this.node.addEventListener("mousedown", (event) => event.target !== this.area && event.preventDefault());
    table.viewport.append(this.node);
    this.#offer();
    this.place();
    this.area.focus({ preventScroll: true });
  }

  /** The reference of the offered effect that was chosen. */
  get picked() {
    return this.#offers[this.#chosen] && `#${this.#offers[this.#chosen].id}`;
  }

  get value() {
    return this.#offers[this.#chosen]?.text ?? this.area.value;
  }

  place() {
    const { cell, viewport, head, lineHeight } = this.table;
    if (!cell) return;
    const [box, frame] = [cell.getBoundingClientRect(), viewport.getBoundingClientRect()];
    const top = Math.max(box.top - frame.top, Math.min(head.offsetHeight, box.bottom - frame.top - lineHeight));
    const width = this.column.isNumber ? box.width : Math.max(box.width, 200);
    const left = Math.min(box.left - frame.left, viewport.clientWidth - width);
    Object.assign(this.node.style, {
      top: `${top + viewport.scrollTop}px`,
      left: `${left + viewport.scrollLeft}px`,
      width: `${width}px`,
    });
    this.node.classList.toggle("upward", top > viewport.clientHeight * 0.6);
    this.node.classList.toggle("backward", left > viewport.clientWidth / 2);
    this.#grow();
  }

  /** Step through the offers. False if there are none. */
  choose(step) {
    if (!this.#offers.length) return false;
    this.#chosen = Math.max(-1, Math.min(this.#chosen + step, this.#offers.length - 1));
    for (const [index, option] of [...this.list.children].entries())
      option.setAttribute("aria-selected", index === this.#chosen);
    this.area.setAttribute("aria-activedescendant", this.#chosen < 0 ? "" : `offer-${this.#chosen}`);
    this.#explain();
    return true;
  }

  /** Naming another effect that exists renames nothing. */
  #explain() {
    const other = this.column.key === "effect" && this.table.store.structure.effect(this.picked ?? `=${this.value}`);
    const isSwap = other && other.id !== this.target.part;
    this.note.textContent = isSwap ? gettext("This failure mode takes that effect instead.") : this.reach;
  }

  #grow() {
    this.area.style.height = "0";
    this.area.style.height = `${Math.min(Math.max(this.area.scrollHeight + 4, this.table.lineHeight), 240)}px`;
  }

  #offer() {
    const { store, layout } = this.table;
    this.#offers = [];
    this.#chosen = -1;
    if (this.target.kind === "effect" && this.column.key === "effect" && this.area.value !== (this.was || null)) {
      const words = textKey(this.area.value).split(" ");
      const present = layout.effectsOf(this.target.row);
      for (const effect of store.structure.effects.values()) {
        effect.key ??= textKey(effect.text);
        if (words.every((word) => effect.key.includes(word)) && !present.includes(`#${effect.id}`))
          if (this.#offers.push(effect) === MOST_OFFERS) break;
      }
    }
    const option = ({ text, level }, index) => {
      const onclick = () => {
        this.#chosen = index;
        this.close();
      };
      const severity = level ? `S ${Math.round(level * 10) / 10}` : gettext("Not rated");
      const parts = [element("bdi", {}, text), element("span", { class: "badge" }, severity)];
      return element("li", { id: `offer-${index}`, role: "option", onclick }, parts);
    };
    this.list.replaceChildren(...this.#offers.map(option));
    this.list.hidden = !this.#offers.length;
    this.#explain();
    this.area.setAttribute("aria-controls", "offers");
    this.area.removeAttribute("aria-activedescendant");
  }
}

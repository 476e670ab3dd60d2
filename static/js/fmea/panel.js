// The side panel, which follows the active row. The server draws its content.

import { byId, element } from "../common/dom.js";

const SETTLE_MS = 150;

export class Panel {
  #shown = null;
  #timer = null;

  constructor(node, table) {
    Object.assign(this, { node, table, content: byId("panel-content") });
    table.node.addEventListener("selected", () => {
      clearTimeout(this.#timer);
      if (!node.hidden) this.#timer = setTimeout(() => this.#load(), SETTLE_MS);
    });
    node.addEventListener("keydown", ({ key }) => key === "Escape" && this.toggle());
  }

  toggle() {
    this.node.hidden = !this.node.hidden;
    document.querySelector("#grid-tools [data-do=details]").setAttribute("aria-pressed", !this.node.hidden);
    this.node.parentElement.classList.toggle("with-panel", !this.node.hidden);
    this.table.resize();
    // Going back to a step's cell would hide the cause, and leave its ratings beside the effects.
    const { active, columns } = this.table;
    this.table.select(active.line, Math.max(active.column, columns.start));
    if (!this.node.hidden) this.#load();
  }

  /** One of its own forms made the latest change, and the reply to that is already shown. */
  keep() {
    if (this.#shown) this.#shown.revision = this.table.store.revision;
  }

  async #load() {
    const { row, store } = this.table;
    const wanted = { id: row?.id, revision: store.revision };
    const isSameRow = this.#shown?.id === wanted.id;
    // What someone is typing in the panel is not drawn over.
    const isInUse = this.content.querySelector("[data-typed-in], :focus");
    if (this.#shown && isSameRow && (this.#shown.revision === wanted.revision || isInUse)) return;
    this.#shown = wanted;
    const say = (text) => this.content.replaceChildren(element("p", { class: "muted" }, text));
    if (!wanted.id) return say(gettext("Choose a row to see its ratings, reasons, actions and history."));
    if (!isSameRow) say(gettext("Loading…"));
    const response = await fetch(`${store.url}${wanted.id}/panel/`).catch(() => null);
    const html = response?.ok && !response.redirected && (await response.text().catch(() => null));
    if (this.#shown !== wanted) return;
    if (!html) {
      this.#shown = null;
      return say(gettext("This row's details could not be loaded. Choose it again to retry."));
    }
    this.content.replaceChildren(...new DOMParser().parseFromString(html, "text/html").body.childNodes);
    htmx.process(this.content);
  }
}

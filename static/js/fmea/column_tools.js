// Sorting, filtering, resizing, choosing and adding columns.

import { byId, element } from "../common/dom.js";

const NARROWEST = 32;

export class ColumnTools {
  #key = null;

  constructor(table) {
    this.table = table;
    const { columns, layout } = table;
    const [menu, filter] = [byId("column-menu"), byId("column-filter")];
    table.head.addEventListener(
      "click",
      ({ target }) => target.closest("button") && this.open(target.closest("th").dataset.key),
    );
    table.head.addEventListener("pointerdown", (event) => event.target.matches(".resizer") && this.#resize(event));
    filter.addEventListener("input", () => {
      if (filter.value.trim()) layout.filters.set(this.#key, filter.value.trim());
      else layout.filters.delete(this.#key);
      this.refresh();
    });
    menu.addEventListener("click", ({ target }) => {
      const { sort, width, hide } = target.dataset;
      if (sort) layout.sort = { key: this.#key, sign: Number(sort) };
      else if (hide) this.#show(this.#key, false);
      else if (width) this.#setWidth(this.#key, columns.shown[columns.indexOf(this.#key)].width + Number(width));
      else return;
      this.refresh();
      if (!width) this.#close();
    });
    menu.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" && !(event.key === "Enter" && event.target === filter)) return;
      event.preventDefault();
      this.#close();
    });
    document.addEventListener("pointerdown", ({ target }) => (menu.hidden ||= !menu.contains(target)));
    byId("column-choices").addEventListener("change", ({ target }) => {
      this.#show(target.value, target.checked);
      table.update({ anew: true });
    });
    byId("columns").addEventListener("toggle", () => this.#list());
    byId("text-lines").value = columns.choices.lines;
    byId("text-lines").addEventListener("change", ({ target }) => {
      columns.choose({ lines: Number(target.value) });
      table.resize();
    });
    byId("own-column")?.addEventListener("submit", (event) => {
      event.preventDefault();
      const key = `extra:${event.target.elements.header.value.trim()}`;
      columns.choose({ own: [...new Set([...columns.choices.own, key])] });
      this.#show(key, true);
      event.target.reset();
      byId("columns").open = false;
      table.update({ anew: true });
      table.select(table.active.line, columns.indexOf(key));
    });
  }

  /** Show the rows from the top, after a change of what is sorted or filtered. */
  refresh() {
    const { table } = this;
    table.viewport.scrollTop = 0;
    table.update({ anew: true });
  }

  open(key) {
    const { table } = this;
    const index = table.columns.indexOf(key);
    const { title, isNumber } = table.columns.shown[index];
    const [menu, filter] = [byId("column-menu"), byId("column-filter")];
    const box = table.head.querySelectorAll("[data-key]")[index].getBoundingClientRect();
    this.#key = key;
    byId("column-title").textContent = title;
    filter.value = table.layout.filters.get(key) ?? "";
    filter.placeholder = key === "priority" ? "H" : isNumber ? ">= 7" : gettext("Contains…");
    menu.querySelector("[data-hide]").disabled = key === "name";
    menu.hidden = false;
    menu.style.top = `${box.bottom + 2}px`;
    menu.style.left = `${Math.max(4, Math.min(box.left, innerWidth - menu.offsetWidth - 4))}px`;
    filter.focus();
  }

  #close() {
    byId("column-menu").hidden = true;
    this.table.focus();
  }

  #show(key, isShown) {
    const { columns } = this.table;
    columns.choose({ visible: { ...columns.choices.visible, [key]: isShown } });
  }

  #setWidth(key, width) {
    const { columns } = this.table;
    columns.choose({ widths: { ...columns.choices.widths, [key]: Math.max(NARROWEST, Math.round(width)) } });
    this.table.resize();
  }

  #list() {
    const { columns } = this.table;
    const choice = ({ key, title }) => {
      const box = element("input", { type: "checkbox", value: key });
      Object.assign(box, { checked: columns.indexOf(key) >= 0, disabled: key === "name" });
      return element("label", { class: "check" }, box, element("bdi", {}, title));
    };
    byId("column-choices").replaceChildren(...columns.all.map(choice));
  }

  #resize(start) {
    const head = start.target.closest("th");
    const [width, sign] = [head.offsetWidth, document.dir === "rtl" ? -1 : 1];
    const drag = ({ clientX }) => this.#setWidth(head.dataset.key, width + sign * (clientX - start.clientX));
    const end = () => {
      removeEventListener("pointermove", drag);
      this.table.node.classList.remove("resizing");
    };
    start.preventDefault();
    this.table.node.classList.add("resizing");
    addEventListener("pointermove", drag);
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, end, { once: true });
  }
}

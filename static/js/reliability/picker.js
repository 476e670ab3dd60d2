// The dialog in which components are ticked.

import { openDialog } from "../common/compatibility.js";
import { byId, element } from "../common/dom.js";

const dialog = byId("picker");
const list = byId("picker-list");
const search = byId("picker-search");

search?.addEventListener("input", () => {
  const sought = search.value.trim().toLocaleLowerCase();
  for (const row of list.children)
    row.hidden = !row.querySelector("bdi").textContent.toLocaleLowerCase().includes(sought);
});

byId("picker-all")?.addEventListener("click", () => {
  for (const box of list.querySelectorAll("label:not([hidden]) input:not([data-used])")) box.checked = true;
});

/** Offer the components in `names`, the unused ones first, and call `chosen` with the ticked keys. */
export function pickComponents(names, used, chosen) {
  const rows = [...names].sort(([one], [other]) => used.has(one) - used.has(other));
  list.replaceChildren(
    ...rows.map(([key, name]) =>
      element(
        "label",
        { class: "check" },
        element("input", { type: "checkbox", value: key, "data-used": used.has(key) ? "" : null }),
        element("bdi", {}, name),
        used.has(key) && element("span", { class: "badge" }, gettext("In use: would move here")),
      ),
    ),
  );
  if (search) search.value = "";
  dialog.querySelector("form").onsubmit = () => {
    dialog.close();
    chosen([...list.querySelectorAll(":checked")].map((box) => Number(box.value)));
  };
  openDialog(dialog);
}

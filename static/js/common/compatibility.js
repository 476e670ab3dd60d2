// What Safari lacks before 15.4: a submit event's `submitter`, and the dialog element.

import { element } from "./dom.js";

if (!("submitter" in (window.SubmitEvent?.prototype ?? {}))) {
  // Enter in a field clicks the form's first button, so a click comes before every submit.
  let pressed = null;
  addEventListener("click", ({ target }) => (pressed = target.closest("button")), true);
  addEventListener("submit", (event) => (event.submitter = pressed?.form === event.target ? pressed : null), true);
}

/** Show a dialog as a modal one. Its `close()`, `returnValue` and close event then work in every browser. */
export function openDialog(dialog) {
  if (dialog.showModal) return dialog.showModal();
  if (dialog.hasAttribute("open")) return;
  const opener = document.activeElement;
  const backdrop = element("div", { class: "dialog-backdrop" });
  const enter = () => dialog.querySelector("input, select, textarea, button")?.focus();
  const listeners = Object.entries({
    focusin: ({ target }) => dialog.contains(target) || enter(),
    keydown: ({ key }) => key === "Escape" && dialog.close(),
    submit(event) {
      if (event.target.getAttribute("method") !== "dialog") return;
      event.preventDefault();
      dialog.returnValue = event.submitter?.value ?? "";
      // The form's own listeners come first, as they do in a real dialog.
      setTimeout(dialog.close);
    },
  });
  dialog.close = () => {
    if (!backdrop.isConnected) return;
    for (const [name, listener] of listeners) document.removeEventListener(name, listener, true);
    backdrop.remove();
    dialog.removeAttribute("open");
    opener?.focus();
    dialog.dispatchEvent(new Event("close"));
  };
  for (const [name, listener] of listeners) document.addEventListener(name, listener, true);
  for (const [name, value] of Object.entries({ open: "", role: "dialog", "aria-modal": true }))
    dialog.setAttribute(name, value);
  dialog.classList.add("imitated");
  dialog.before(backdrop);
  enter();
}

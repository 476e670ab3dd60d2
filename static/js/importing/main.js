// Importing: dropping a file, a preview that follows each correction, and the progress of long work.

import { element } from "../common/dom.js";
import { randomName } from "../common/server.js";

const MOST_BYTES = 20 * 1024 * 1024;
const POLL_MS = 600;
const main = () => document.getElementById("main");

// Uploading

function checkSize(input) {
  const tooLarge = input.files[0]?.size > MOST_BYTES;
  input.setCustomValidity(tooLarge ? gettext("The file is larger than the limit of 20 MB.") : "");
  input.reportValidity();
}

for (const zone of document.querySelectorAll(".drop")) {
  const input = zone.querySelector("input");
  input.addEventListener("change", () => checkSize(input));
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    checkSize(input);
  });
}

// The preview. One request is under way at a time, and only the answer to the last correction is shown.

// biome-ignore lint/correctness/noUnusedVariables: `??=` reads it
let updating = null;
let isDirty = false;

async function load(options, query = "") {
  const response = await fetch(location.pathname + query, options);
  if (!response.ok) throw new Error(response.statusText);
  return new DOMParser().parseFromString(await response.text(), "text/html").getElementById("main");
}

const pause = () => new Promise((resume) => setTimeout(resume, POLL_MS));

async function update(form) {
  form.setAttribute("aria-busy", "true");
  try {
    let reply;
    while (isDirty) {
      isDirty = false;
      // Going back to an earlier choice sends the same fields as before, and is no repeat.
      const headers = { "X-Submission": randomName() };
      reply = await load({ method: "POST", headers, body: new URLSearchParams(new FormData(form)) });
      while (!isDirty && reply.querySelector("[data-pending]")) {
        showProgress(form, reply.querySelector("progress"));
        await pause();
        reply = await load();
      }
    }
    show(reply);
    form = document.getElementById("preview") ?? form;
  } catch {
    form.removeAttribute("aria-busy");
    form.querySelector("#unreached")?.remove();
    const message = gettext("The preview could not be updated. Press Enter to try again.");
    form.prepend(element("p", { id: "unreached", class: "notice error", role: "alert" }, message));
  } finally {
    // A correction made during a request that failed still gets its turn.
    updating = isDirty && form.isConnected ? update(form) : null;
  }
}

function showProgress(form, bar) {
  form.querySelector("progress")?.remove();
  form.querySelector(".heading").after(bar);
}

/** Put the new content in, keeping the place, the focus and whatever is being typed. */
function show(content) {
  const focused = document.activeElement;
  const top = focused.getBoundingClientRect().top;
  const twin = (node) => node.id && content.querySelector(`#${CSS.escape(node.id)}`);
  const scrolled = [...main().querySelectorAll(".scroll[id]")].map((box) => [twin(box), box.scrollLeft]);
  for (const old of main().querySelectorAll("details[id][open]")) twin(old)?.setAttribute("open", "");
  for (const old of main().querySelectorAll("[data-no-refresh] [data-typed-in], input[data-uncommitted]")) {
    const now = twin(old);
    if (now) Object.assign(now, { value: old.value, checked: old.checked }).toggleAttribute("data-typed-in", true);
    if (now && old.hasAttribute("data-uncommitted")) now.setAttribute("data-uncommitted", "");
  }
  const refocus = twin(focused);
  focused.removeAttribute("data-uncommitted");
  main().replaceChildren(...content.childNodes);
  for (const [box, left] of scrolled) box?.scrollTo(left, 0);
  if (refocus) {
    refocus.focus({ preventScroll: true });
    if (refocus.type === "number") {
      // A number field has no caret to set, but a new value puts it at the end.
      const typed = refocus.value;
      refocus.value = "";
      refocus.value = typed;
    }
    scrollBy(0, refocus.getBoundingClientRect().top - top);
  }
}

const isCorrection = (control) => control.closest("#preview") && !control.closest("[data-no-refresh]");

function correct(control) {
  control.removeAttribute("data-uncommitted");
  isDirty = true;
  updating ??= update(control.form);
}

document.addEventListener("input", ({ target }) => {
  if (isCorrection(target) && target.type === "number") target.setAttribute("data-uncommitted", "");
});
document.addEventListener("change", ({ target }) => {
  if (isCorrection(target) && (target.type !== "number" || target.hasAttribute("data-uncommitted"))) correct(target);
});
// A field that was redrawn in mid-typing fires no change event when it is left.
document.addEventListener("focusout", ({ target }) => {
  if (target.hasAttribute?.("data-uncommitted")) correct(target);
});
document.addEventListener("submit", (event) => {
  if (event.submitter?.name !== "update") return;
  event.preventDefault();
  correct(document.activeElement.form ? document.activeElement : event.submitter);
});

// Progress

async function follow() {
  for (;;) {
    await pause();
    const reply = await load({}, "?polling").catch(() => null);
    if (!reply) continue;
    if (!reply.querySelector("[data-pending]")) return location.reload();
    main().querySelector("progress").replaceWith(reply.querySelector("progress"));
  }
}

if (document.querySelector("[data-pending]")) follow();

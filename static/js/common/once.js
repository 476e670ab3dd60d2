// One press does one thing. The server refuses a repeat too, but it cannot know that the second half
// of a double click has landed on whatever took the first button's place.

const DOUBLE_TAP_MS = 500;
const DOUBLE_TAP_PIXELS = 30;
// A page that is still here after this long may have had its request stopped.
const SENDING_MS = 10_000;

const acts = (target) => {
  const button = target.closest("button");
  return Boolean(target.closest("[data-once]") || (button?.form && button.type === "submit"));
};

function swallow(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

let isTouch = false;
let previous = null;

/** A mouse's clicks are counted by the system, and taps are not on every phone. The keyboard's count is 0. */
function isSecond({ detail, timeStamp, clientX, clientY }) {
  if (!isTouch) return detail > 1;
  if (!detail || !previous) return false;
  return (
    timeStamp - previous.timeStamp < DOUBLE_TAP_MS &&
    Math.hypot(clientX - previous.clientX, clientY - previous.clientY) < DOUBLE_TAP_PIXELS
  );
}

addEventListener("pointerdown", ({ pointerType }) => (isTouch = pointerType !== "mouse"), true);
addEventListener(
  "click",
  (event) => {
    const { target, timeStamp, clientX, clientY } = event;
    if (isSecond(event) && (previous?.acts || acts(target))) swallow(event);
    else previous = { timeStamp, clientX, clientY, acts: acts(target) };
  },
  true,
);

// Sending a form again would make the browser drop the first reply, with its message or its new secret.
addEventListener("submit", (event) => event.target.hasAttribute("data-sending") && swallow(event), true);
addEventListener("submit", ({ target: form, defaultPrevented }) => {
  if (defaultPrevented || form.getAttribute("method") !== "post") return;
  form.toggleAttribute("data-sending", true);
  setTimeout(() => form.removeAttribute("data-sending"), SENDING_MS);
});
addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("[data-sending]")) form.removeAttribute("data-sending");
});

// The dialog in which an expert suggests a missing failure mode.

import { openDialog } from "../common/compatibility.js";
import { byId } from "../common/dom.js";
import { submit } from "../common/server.js";

const dialog = byId("suggestion");
const form = dialog.querySelector("form");
const problem = form.querySelector("[role=alert]");

byId("suggest").addEventListener("click", () => openDialog(dialog));

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await submit(form.getAttribute("action"), Object.fromEntries(new FormData(form)));
    form.reset();
    dialog.close();
    problem.hidden = true;
    byId("suggested").textContent = gettext("Sent. The facilitator will decide whether to add it.");
  } catch (error) {
    problem.hidden = false;
    problem.textContent = error.status ? error.message : gettext("There is no connection. Send it again in a moment.");
  }
});

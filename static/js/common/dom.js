// Builds elements. Text always goes in as text nodes, so users' words can never become markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

export const byId = (id) => document.getElementById(id);

export const last = (list) => list[list.length - 1];

/** Have the browser ask before the page is left, whenever `isUnsaved()`. */
export function guardLeaving(isUnsaved) {
  addEventListener("beforeunload", (event) => {
    if (!isUnsaved()) return;
    event.preventDefault();
    // Chrome before 119 heeds only this.
    event.returnValue = true;
  });
}

/** Fill a translated text's %(name)s slots, without direction controls, which could turn the rest round. */
export const fill = (text, values) => interpolate(text, values, true).replace(/[\u202a-\u202e\u2066-\u2069]/g, "");

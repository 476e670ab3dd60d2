// The system editor. The draft lives here until it is saved; the server checks it and draws it.

import { byId, fill, guardLeaving, last } from "../common/dom.js";
import { ask, submit } from "../common/server.js";
import { pickComponents } from "./picker.js";
import { controlId, drawTree } from "./tree.js";

const PREVIEW_DELAY_MS = 200;

const draft = JSON.parse(byId("draft").textContent);
const names = new Map(draft.components);
const earlier = [];
let root = draft.structure;
let version = draft.version;
let lastTyped = "";
let isLeaving = false;
let previewTimer;
let previewNumber = 0;

const partAt = (path) => path.reduce((block, at) => block.parts[at], root);
const siblingsOf = (path) => partAt(path.slice(0, -1)).parts;
const keysIn = (part) => (part.parts ? part.parts.flatMap(keysIn) : [part.component]);
const blockInside = (parent, parts) => ({ kind: parent?.kind === "series" ? "parallel" : "series", name: "", parts });
const contents = () => ({ name: byId("system-name").value, structure: root });
const original = JSON.stringify(contents());

function say(id, text = "") {
  byId(id).textContent = text;
  byId(id).hidden = !text;
}

function remember() {
  earlier.push(JSON.stringify(root));
  byId("undo").disabled = false;
  say("remark");
  say("refusal");
}

/** Apply an edit, which returns the ids of the controls that could take the focus, best first. */
function change(edit) {
  remember();
  const focus = edit();
  draw();
  focus
    .map(byId)
    .find((control) => control && !control.disabled)
    ?.focus();
}

function takeOut(block, keys) {
  block.parts = block.parts.filter((part) => !keys.has(part.component));
  for (const part of block.parts) if (part.parts) takeOut(part, keys);
}

function pathOf(block, within = root, path = []) {
  if (within === block) return path;
  return within.parts?.map((part, at) => pathOf(block, part, [...path, at])).find(Boolean);
}

function place(block, keys, used) {
  takeOut(root, new Set(keys));
  block.parts.push(...keys.map((component) => ({ component })));
  const moved = keys.filter((key) => used.has(key)).map((key) => names.get(key));
  if (moved.length) {
    const text = gettext(
      "Moved here: %(names)s. A component cannot be used twice, because the blocks assume independent failures. For a second unit of the same type, make a copy of the component.",
    );
    say("remark", fill(text, { names: moved.join(", ") }));
    byId("remark").scrollIntoView({ block: "nearest" });
  }
  return [controlId(pathOf(block), "components")];
}

const actions = {
  addComponents(path) {
    const used = new Set(keysIn(root));
    pickComponents(names, used, (keys) => keys.length && change(() => place(partAt(path), keys, used)));
  },
  addBlock: (path) =>
    change(() => {
      const block = partAt(path);
      return [controlId([...path, block.parts.push(blockInside(block, [])) - 1], "kind")];
    }),
  setKind: (path, kind) =>
    change(() => {
      const block = partAt(path);
      block.kind = kind;
      block.k ??= 2;
      return [controlId(path, "kind")];
    }),
  move: (path, step) =>
    change(() => {
      const to = [...path.slice(0, -1), last(path) + step];
      siblingsOf(path).splice(last(to), 0, ...siblingsOf(path).splice(last(path), 1));
      return [step < 0 ? "up" : "down", "remove"].map((role) => controlId(to, role));
    }),
  nest: (path) =>
    change(() => {
      if (path.length) siblingsOf(path)[last(path)] = blockInside(partAt(path.slice(0, -1)), [partAt(path)]);
      else root = blockInside(root, [root]);
      return [controlId(path, "kind")];
    }),
  ungroup: (path) =>
    change(() => {
      siblingsOf(path).splice(last(path), 1, ...partAt(path).parts);
      return [controlId(path.slice(0, -1), "kind")];
    }),
  remove: (path) =>
    change(() => {
      siblingsOf(path).splice(last(path), 1);
      return [controlId(path, "remove"), controlId(path.slice(0, -1), "components")];
    }),
  // Typing does not redraw, and a run of keys in one field is one step to undo.
  type(path, field, value) {
    if (lastTyped !== controlId(path, field)) remember();
    lastTyped = controlId(path, field);
    partAt(path)[field] = value;
    schedulePreview();
  },
};

function draw() {
  lastTyped = "";
  byId("tree").replaceChildren(drawTree(root, { ...draft, names }, actions));
  byId("undo").disabled = !earlier.length;
  schedulePreview();
}

function schedulePreview() {
  clearTimeout(previewTimer);
  if (root.parts.length || previewNumber) previewTimer = setTimeout(preview, PREVIEW_DELAY_MS);
}

async function preview() {
  const number = ++previewNumber;
  const reply = await ask(byId("system").dataset.preview, { structure: root }).catch((error) => ({ error }));
  if (number !== previewNumber) return;
  say("problem", reply.error?.message);
  byId("preview").classList.toggle("stale", Boolean(reply.error));
  byId("preview").inert = Boolean(reply.error);
  // The markup is the server's own template, in which users' text is escaped.
  if (reply.html) byId("preview").innerHTML = reply.html;
}

byId("undo").addEventListener("click", () => {
  root = JSON.parse(earlier.pop());
  say("remark");
  draw();
  if (!earlier.length) byId(controlId([], "kind")).focus();
});

byId("system").addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = byId("system").querySelector(".primary");
  button.disabled = true;
  try {
    const { url } = await submit(location.pathname, { ...contents(), version });
    isLeaving = true;
    location.assign(url);
  } catch (error) {
    version = error.details?.version ?? version;
    say(
      "refusal",
      error.isOutage
        ? gettext("The server cannot be reached. Your draft is still here: save it again.")
        : error.message,
    );
    button.disabled = false;
    button.focus();
  }
});

byId("cancel").addEventListener("click", () => (isLeaving = true));
guardLeaving(() => !isLeaving && JSON.stringify(contents()) !== original);

draw();

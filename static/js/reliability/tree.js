// Draws a system's structure as nested controls. A path is the places of a part's ancestors, and its own.

import { element, fill, last } from "../common/dom.js";

const KINDS = { series: gettext("Series"), parallel: gettext("Parallel"), k_of_n: gettext("k out of n") };

/** A control's id, which lets the focus follow a part through a redraw. */
export const controlId = (path, role) => ["part", ...path, role].join("-");

export const depthOf = (part) => (part.parts ? 1 + Math.max(0, ...part.parts.map(depthOf)) : 0);

export function drawTree(root, { names, maxDepth, maxName }, actions) {
  function button(path, role, text, label, onclick, disabled = false) {
    const attributes = { type: "button", class: "small quiet", id: controlId(path, role), onclick };
    return element(
      "button",
      { ...attributes, "aria-label": label, title: label, disabled: disabled ? "" : null },
      text,
    );
  }

  function tools(part, path, name, siblings) {
    const about = (text) => fill(text, { name });
    const at = last(path);
    const isDeepest = path.length + depthOf(part) >= maxDepth;
    const nest = button(
      path,
      "nest",
      gettext("Nest"),
      about(gettext("Nest %(name)s in a new block")),
      () => actions.nest(path),
      isDeepest,
    );
    if (!path.length) return element("span", { class: "tools" }, nest);
    return element(
      "span",
      { class: "tools" },
      button(path, "up", "↑", about(gettext("Move %(name)s up")), () => actions.move(path, -1), at === 0),
      button(path, "down", "↓", about(gettext("Move %(name)s down")), () => actions.move(path, 1), at === siblings - 1),
      nest,
      part.parts &&
        button(path, "ungroup", gettext("Ungroup"), about(gettext("Ungroup %(name)s")), () => actions.ungroup(path)),
      button(path, "remove", "✕", about(gettext("Remove %(name)s")), () => actions.remove(path)),
    );
  }

  function drawComponent(part, path, siblings) {
    const name = names.get(part.component);
    return element("div", { class: "row part" }, element("bdi", {}, name), tools(part, path, name, siblings));
  }

  function drawBlock(block, path, siblings) {
    const place = [1, ...path.map((at) => at + 1)].join(".");
    const name = fill(gettext("block %(place)s"), { place });
    const about = (text) => fill(text, { name });
    const kind = element(
      "select",
      {
        id: controlId(path, "kind"),
        "aria-label": about(gettext("Kind of %(name)s")),
        onchange: () => actions.setKind(path, kind.value),
      },
      Object.entries(KINDS).map(([value, text]) =>
        element("option", { value, selected: value === block.kind ? "" : null }, text),
      ),
    );
    const k = element("input", {
      type: "number",
      value: block.k,
      "aria-label": about(gettext("Parts that must work in %(name)s")),
      oninput: () => actions.type(path, "k", k.valueAsNumber),
    });
    const title = element("input", {
      type: "text",
      dir: "auto",
      value: block.name,
      maxlength: maxName,
      placeholder: gettext("Name (optional)"),
      "aria-label": about(gettext("Name of %(name)s")),
      oninput: () => actions.type(path, "name", title.value),
    });
    const count =
      block.kind === "k_of_n"
        ? [k, element("span", { class: "small" }, fill(gettext("of %(n)s"), { n: block.parts.length }))]
        : [];
    const parts = block.parts.map((part, at) =>
      element("li", {}, (part.parts ? drawBlock : drawComponent)(part, [...path, at], block.parts.length)),
    );
    return element(
      "div",
      { class: "block", role: "group", "aria-label": name },
      element(
        "div",
        { class: "row" },
        element("span", { class: "code" }, place),
        kind,
        count,
        title,
        tools(block, path, name, siblings),
      ),
      element("ol", {}, parts),
      element(
        "div",
        { class: "row" },
        button(path, "components", gettext("Add components"), about(gettext("Add components to %(name)s")), () =>
          actions.addComponents(path),
        ),
        button(
          path,
          "block",
          gettext("Add a block"),
          about(gettext("Add a block to %(name)s")),
          () => actions.addBlock(path),
          path.length + 1 >= maxDepth,
        ),
      ),
    );
  }

  return drawBlock(root, [], 1);
}

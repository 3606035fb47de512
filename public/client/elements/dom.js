// Builds elements. A string only ever becomes a text node or an attribute's value.

/** @typedef {Node | string | false | 0 | null | undefined} Child */

/** An app can also style these classes with ::part. */
const PARTS = new Set(
  `header title messages message own system bubble author avatar time day new-line quote reaction attachment toolbar
  composer input send dialog room current preview badge result marked push topic`.split(/\s+/),
);

const ICONS = {
  react: "M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0M8.5 14.5a4.5 4.5 0 0 0 7 0M9 9.5v.5m6-.5v.5",
  reply: "M9 6l-5 5 5 5M4 11h10a6 6 0 0 1 6 6v1",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  edit: "M4 20l1-4L16 5l3 3L8 19zM14 7l3 3",
  remove: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  report: "M5 21V4h13l-3 4 3 4H5",
  block: "M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0M6 6l12 12",
  ban: "M12 3l8 3v6c0 4-3 7-8 9-5-2-8-5-8-9V6zM9 9l6 6m0-6l-6 6",
  search: "M17 10.5a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0M15 15l5 5",
  bell: "M6 17v-6a6 6 0 0 1 12 0v6l1 1H5zM10 21h4",
  muted: "M6 17v-6a6 6 0 0 1 12 0v6l1 1H5zM10 21h4M3 3l18 18",
  attach: "M20 12l-8 8a5 5 0 0 1-7-7l9-9a3 3 0 0 1 5 5l-9 9a1.5 1.5 0 0 1-2-2l7-8",
  send: "M12 19V5M6 11l6-6 6 6",
  save: "M5 13l5 5 9-11",
  stop: "M7 7h10v10H7z",
  down: "M6 9l6 6 6-6",
  close: "M6 6l12 12M18 6L6 18",
  pin: "M9 4h6v6l3 4H6l3-4zM12 14v7",
  unpin: "M9 4h6v6l3 4H6l3-4zM12 14v7M3 3l18 18",
  lock: "M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3",
  file: "M6 3h8l4 4v14H6zM14 3v4h4",
};
/** @typedef {keyof typeof ICONS} Icon */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Record<string, unknown>} attributes a function is a listener, and false or nothing is left out
 * @param {Child[]} children
 */
export function h(tag, classes = "", attributes = {}, ...children) {
  const node = document.createElement(tag);
  setClasses(node, classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function")
      node.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (value !== false && value != null) node.setAttribute(name, `${value}`);
  }
  return fill(node, ...children);
}

/** @param {Element} node @param {string} classes */
export function setClasses(node, classes) {
  const parts = classes.split(" ").filter((name) => PARTS.has(name));
  if (classes) node.className = classes;
  if (parts.length) node.setAttribute("part", parts.join(" "));
}

/** @template {Element} Parent @param {Parent} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => child || []));
  return parent;
}

/** @param {Icon} name */
export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  if (name === "reply") svg.classList.add("mirrored");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

/** @param {string} classes @param {(event: Event) => unknown} onclick @param {Child[]} children */
export const button = (classes, onclick, ...children) =>
  h("button", classes, { type: "button", onclick }, ...children);

/** @param {Icon} name @param {string} label @param {(event: Event) => unknown} onclick */
export const iconButton = (name, label, onclick, classes = "") =>
  h("button", `icon ${classes}`, { type: "button", "aria-label": label, title: label, onclick }, icon(name));

/** @param {string} shown @param {string} label */
export const badge = (shown, label, isMuted = false) =>
  h("span", isMuted ? "badge quiet" : "badge", { role: "img", "aria-label": label }, shown);

/** @param {Icon} name @param {string} label */
export const mark = (name, label) =>
  h("span", "mark", { role: "img", "aria-label": label, title: label }, icon(name));

/** Writes a count for a badge. It gives no text for 0. @param {number} count */
export const capped = (count) => (count > 99 ? "99+" : `${count || ""}`);

/** Makes text that only a screen reader shows. @param {string} text */
export const unseen = (text) => h("span", "unseen", {}, text);

/** Finds the focused element in this node's own tree. @param {Node} node */
export const focusedNear = (node) =>
  /** @type {HTMLElement | null} */ (/** @type {ShadowRoot} */ (node.getRootNode()).activeElement);

/** Puts children in order. It moves as few as it can, since a moved element loses focus. @param {Element} parent @param {Element[]} wanted */
export function arrange(parent, wanted) {
  let next = parent.firstElementChild;
  for (const child of wanted) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** Gives 1 for the arrow key that points the way the text runs, and -1 for the other. @param {KeyboardEvent} event */
export function sideways({ key, currentTarget }) {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[key] ?? 0;
  return getComputedStyle(/** @type {Element} */ (currentTarget)).direction === "rtl" ? -step : step;
}

/** Finds where an up, down, home or end key leads in a list. @param {string} key @param {Element} item */
export function neighbour(key, item) {
  const found = {
    ArrowUp: item.previousElementSibling ?? item,
    ArrowDown: item.nextElementSibling ?? item,
    Home: item.parentElement?.firstElementChild,
    End: item.parentElement?.lastElementChild,
  }[key];
  return /** @type {HTMLElement | undefined} */ (found);
}

/** Moves the focus among the buttons of a list. @param {KeyboardEvent} event */
export function moveFocus(event) {
  const item = /** @type {Element} */ (event.target).closest("li");
  const next = item && neighbour(event.key, item);
  if (next) event.preventDefault();
  next?.querySelector("button")?.focus();
}

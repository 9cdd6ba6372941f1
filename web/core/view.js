// Drawing. A page is a function from its state to a tree, and this brings the document into line with
// that tree after every event and every reply. So nothing that is drawn outlives the state that it came
// from. Strings only ever become text nodes, so no label can turn into markup.

/**
 * @import { Child, Json, Properties, Tree, Widget } from "./types.js"
 *
 * @typedef {object} Drawn A tree's part of the document.
 * @property {Tree | string} tree
 * @property {ChildNode} node
 * @property {Map<string, Drawn>} children by their keys
 * @property {{instance: Widget<any>, life: AbortController}} [widget]
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Properties<HTMLElementTagNameMap[Tag]> | string} properties or just a class name
 * @param {Child[]} children
 * @returns {Tree}
 */
export const el = (tag, properties = {}, ...children) => ({
  tag,
  properties: typeof properties === "string" ? { className: properties } : properties,
  children,
});

/**
 * @template {Json} Given
 * @param {new (signal: AbortSignal) => Widget<Given>} Widget its signal tells that it has left the page
 * @param {Given} properties
 * @returns {Tree}
 */
export const widget = (Widget, properties) => ({ Widget, properties });

/** The user changes these, so they are compared with the element and not with the last tree. */
const EDITABLE = ["value", "checked"];
const NOT_OF_THE_ELEMENT = ["key", "onCreate"];

let drawEverything = () => {};
let isDue = false;
/** What waits for the new elements to be on the page. @type {(() => void)[]} */
let afterDrawing = [];

/** Draws the page again, once the running code has finished. Handlers in a tree need not call it. */
export function redraw() {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    drawEverything();
  });
}

/** @param {HTMLElement} root @param {() => Child} view */
export function mount(root, view) {
  /** @type {Map<string, Drawn>} */
  let drawn = new Map();
  root.replaceChildren();
  drawEverything = () => {
    const tree = view();
    keepingFocus(() => (drawn = drawChildren(root, drawn, [tree])));
    for (const work of afterDrawing.splice(0)) work();
  };
  redraw();
}

/** If the focused element goes, the keyboard stays near it, and does not start again at the top. @param {() => void} change */
function keepingFocus(change) {
  const around = [];
  for (let each = document.activeElement; each; each = each.parentElement) around.push(each);
  change();
  if (document.activeElement !== document.body) return;
  const nearest = around.find((each) => each.isConnected && each.matches("[tabindex], :enabled"));
  if (nearest instanceof HTMLElement) nearest.focus({ preventScroll: true });
}

/**
 * Without a key of its own, a child goes by its place. Empty places and lists count as one each, so an
 * element stays the same one while others come and go before it.
 * @param {Child[]} children @param {string} path @returns {[string, Tree | string][]}
 */
function keyed(children, path = "") {
  return children.flatMap((child, place) => {
    if (Array.isArray(child)) return keyed(child, `${path}${place}.`);
    if (!child || child === true) return [];
    const key = typeof child === "string" ? undefined : child.properties.key;
    return [[key === undefined ? `${path}${place}` : `${path}=${key}`, child]];
  });
}

/** @param {Tree | string} tree */
const kindOf = (tree) =>
  typeof tree === "string" ? "#text" : "tag" in tree ? tree.tag : tree.Widget;

/** @param {Node} parent @param {Map<string, Drawn>} before @param {Child[]} children */
function drawChildren(parent, before, children) {
  const listed = keyed(children);
  const wanted = new Map(listed);
  if (wanted.size < listed.length)
    console.error("Two siblings have one key, and one is not drawn.");
  for (const [key, old] of before) {
    const tree = wanted.get(key);
    if (tree !== undefined && kindOf(tree) === kindOf(old.tree)) continue;
    before.delete(key);
    old.node.remove();
    release(old);
  }

  /** @type {Map<string, Drawn>} */
  const after = new Map();
  let next = parent.firstChild;
  for (const [key, tree] of wanted) {
    const drawn = draw(tree, before.get(key));
    if (drawn.node === next) next = next.nextSibling;
    else parent.insertBefore(drawn.node, next);
    after.set(key, drawn);
  }
  return after;
}

/** @param {Drawn} drawn */
function release({ widget, children }) {
  widget?.life.abort();
  children.forEach(release);
}

/** @param {Tree | string} tree @param {Drawn} [old] of the same kind @returns {Drawn} */
function draw(tree, old) {
  if (typeof tree === "string") {
    const node = old?.node ?? new Text(tree);
    if (old && old.tree !== tree) node.nodeValue = tree;
    return { tree, node, children: new Map() };
  }
  if ("Widget" in tree) {
    const life = old?.widget?.life ?? new AbortController();
    const instance = old?.widget?.instance ?? new tree.Widget(life.signal);
    instance.update(tree.properties);
    return { tree, node: instance.element, children: new Map(), widget: { instance, life } };
  }

  const element = /** @type {HTMLElement} */ (old?.node ?? document.createElement(tree.tag));
  // A menu's value can be set only once it has its options.
  const children = drawChildren(element, old?.children ?? new Map(), tree.children);
  setProperties(element, tree.properties, typeof old?.tree === "object" ? old.tree.properties : {});
  if (!old && tree.properties.onCreate) afterDrawing.push(() => tree.properties.onCreate(element));
  return { tree, node: element, children };
}

/** @param {Json} element @param {Json} properties @param {Json} before */
function setProperties(element, properties, before) {
  for (const name of Object.keys({ ...before, ...properties })) {
    const value = properties[name];
    const last = EDITABLE.includes(name) ? element[name] : before[name];
    if (value === last || NOT_OF_THE_ELEMENT.includes(name)) continue;

    if (name === "style" || name === "dataset") {
      for (const part of Object.keys({ ...last, ...value }))
        element[name][part] = value?.[part] ?? "";
    } else if (value === undefined) {
      element[name] = /** @type {Json} */ (document.createElement(element.tagName))[name];
    } else if (name.startsWith("on")) {
      element[name] = (/** @type {Event} */ event) => {
        redraw();
        value(event);
      };
    } else {
      element[name] = value;
    }
  }
}

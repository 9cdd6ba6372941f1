// Beside the picture: a search, and a list of nodes or one node's details.

import { get, latestOnly, withQuery } from "../api.js";
import { button, el, errorBox, fill, swatch } from "../dom.js";
import { counted, format } from "../format.js";
import { paged } from "../paging.js";

/**
 * @import { Json, ListedNode } from "../types.js"
 *
 * @typedef {object} Host The explorer, as its sidebar needs it.
 * @property {string} path of the job's nodes
 * @property {ReturnType<typeof import("./meaning.js").meaningOf>} meaning
 * @property {() => number | undefined} level
 * @property {(value: unknown) => string} colourOf
 * @property {(label: string) => boolean} isDrawn
 * @property {(node: ListedNode) => void} chooseNode
 * @property {(place: number) => void} chooseGroup
 * @property {(labels?: string[]) => void} showMatches
 */

const PAGE = 100;
const TYPING_MILLISECONDS = 200;

export class Sidebar {
  #search = el("input", {
    type: "search",
    placeholder: "Search names and attributes",
    ariaLabel: "Search the nodes",
  });
  #body = el("div", "stack body");
  #errors = errorBox();
  #host;
  #nextSignal;
  #typing = 0;

  /** @param {Host} host @param {AbortSignal} signal */
  constructor(host, signal) {
    this.#host = host;
    this.#nextSignal = latestOnly(signal);
    this.element = el(
      "aside",
      { className: "sidebar", ariaLabel: "Nodes" },
      this.#search,
      this.#errors.element,
      this.#body,
    );
    this.#search.oninput = () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.showList(), TYPING_MILLISECONDS);
    };
    this.#search.onkeydown = async (event) => {
      if (event.key !== "Enter") return;
      await this.showList();
      this.#body.querySelector("button")?.click();
    };
  }

  /** The nodes that match the search, which are all of them while it is empty. */
  showList() {
    const q = this.#search.value.trim() || undefined;
    return this.#show(async (signal) => {
      /** @type {(total: number) => string} */
      const title = (total) =>
        q ? counted(total, "match", "matches") : `${counted(total, "node")}, best-connected first`;
      /** @type {(nodes: ListedNode[]) => void} */
      const mark = (nodes) =>
        this.#host.showMatches(q ? nodes.map((node) => node.label) : undefined);
      return [await this.#list({ q }, title, signal, mark)];
    });
  }

  /** @param {number} community */
  showGroup(community) {
    const { meaning, colourOf } = this.#host;
    return this.#show(async (signal) => [
      this.#heading(colourOf(community), meaning.describe(community)),
      await this.#list({ community }, (total) => counted(total, "member"), signal),
    ]);
  }

  /** @param {string} label */
  showNode(label) {
    const { path, level, meaning, colourOf, chooseGroup, isDrawn } = this.#host;
    return this.#show(async (signal) => {
      const [page, neighbours] = await Promise.all([
        get(withQuery(path, { label, level: level() }), signal),
        this.#list({ neighbours_of: label }, (total) => counted(total, "neighbour"), signal),
      ]);
      /** @type {ListedNode} */
      const { value, attributes } = page.items[0];
      const words = meaning.describe(value);
      const facts = Object.entries(attributes).flatMap(([name, text]) => [
        el("dt", {}, name),
        el("dd", {}, text),
      ]);
      return [
        this.#heading(colourOf(value), label),
        meaning.hasGroups && value !== null
          ? button(`${words}: see its members`, () => chooseGroup(value), "link")
          : el("p", {}, words),
        !isDrawn(label) && el("small", {}, "It is not among the nodes that are drawn."),
        facts.length > 0 && el("dl", "facts", ...facts),
        neighbours,
      ];
    });
  }

  /** @param {(signal: AbortSignal) => Promise<import("../dom.js").Child[]>} load */
  #show(load) {
    clearTimeout(this.#typing);
    return this.#errors.attempt(async () => {
      const content = await load(this.#nextSignal());
      // The button that led here is about to go, and the keyboard must not lose its place.
      const hadFocus = this.#body.contains(document.activeElement);
      fill(this.#body, ...content);
      this.#body.scrollTop = 0;
      if (hadFocus) (this.#body.querySelector("h3") ?? this.#search).focus({ preventScroll: true });
    });
  }

  /** @param {string} colour @param {string} title */
  #heading(colour, title) {
    const close = Object.assign(
      button("×", () => this.showList(), "plain"),
      { ariaLabel: "Close" },
    );
    return el("div", "heading", el("h3", { tabIndex: -1 }, swatch(colour), title), close);
  }

  /**
   * @param {Json} query @param {(total: number) => string} title @param {AbortSignal} signal
   * @param {(nodes: ListedNode[]) => void} [onLoad]
   */
  #list(query, title, signal, onLoad) {
    const { path, level, colourOf, chooseNode } = this.#host;
    /** @param {ListedNode} node */
    function item(node) {
      const degree = el("small", { title: "Degree" }, format(node.degree));
      return el(
        "li",
        {},
        el(
          "button",
          { type: "button", onclick: () => chooseNode(node) },
          swatch(colourOf(node.value)),
          el("span", "name", node.label),
          degree,
        ),
      );
    }
    /** @param {ListedNode[]} nodes @param {Json} page */
    function render(nodes, page) {
      onLoad?.(nodes);
      return el(
        "div",
        {},
        el("small", { role: "status" }, title(page.total)),
        el("ul", "nodes", ...nodes.map(item)),
      );
    }
    return paged(
      { path, query: { ...query, level: level(), limit: PAGE }, render, more: "Show more" },
      signal,
    );
  }
}

// A job's answer on its graph: the picture, its sidebar and its communities, kept in step.

import { latestOnly } from "../api.js";
import { button, el, errorBox, fill } from "../dom.js";
import { GROUPS, legend } from "../graph/colours.js";
import { loadPicture } from "../graph/picture.js";
import { Viewer } from "../graph/viewer.js";
import { groupTable, levelSlider } from "./groups.js";
import { describeDot, dotLabel, meaningOf } from "./meaning.js";
import { Sidebar } from "./sidebar.js";

/**
 * @import { Json, ListedNode } from "../types.js"
 * @import { Dot, Picture } from "../graph/picture.js"
 * @typedef {{node?: string, group?: number, labels?: string[]}} Focus What is lit; with none, all is.
 */

const MOST_RINGED = 12;

export class Explorer {
  #id;
  #meaning;
  #viewer;
  #sidebar;
  #slider;
  #nextPicture;
  #nextTable;
  #errors = errorBox();
  #footer = el("div", "stack footer");
  #table = el("div");
  #scale = GROUPS;
  /** @type {Picture | undefined} */
  #picture;
  /** @type {number | undefined} */
  #opened;
  /** @type {Focus} */
  #focus = {};
  /** Undefined until another than the job's own is chosen. @type {number | undefined} */
  level;

  /** @param {string} id @param {Json} summary @param {Promise<Picture>} picture @param {AbortSignal} signal */
  constructor(id, summary, picture, signal) {
    this.#id = id;
    this.#meaning = meaningOf(summary);
    this.#nextPicture = latestOnly(signal);
    this.#nextTable = latestOnly(signal);
    this.#viewer = new Viewer(
      {
        name: "The graph, coloured by the answer",
        describe: (dot) => describeDot(dot, this.#meaning.describe(this.#valueOf(dot))),
        pick: (dot) => this.#pick(dot),
      },
      signal,
    );
    this.#sidebar = new Sidebar(
      {
        path: `/jobs/${id}/nodes`,
        meaning: this.#meaning,
        level: () => this.level,
        colourOf: (value) => this.#scale.colourOf(value),
        isDrawn: (label) => this.#picture?.byLabel.has(label) ?? false,
        chooseNode: (node) => this.#chooseNode(node),
        chooseGroup: (place) => this.#chooseGroup(place),
        showMatches: (labels) => this.#light({ labels }),
      },
      signal,
    );
    this.#slider =
      summary.levels?.length > 1
        ? levelSlider(summary, (level) => this.chooseLevel(level))
        : undefined;

    const stage = el(
      "div",
      "stage",
      el("div", "stack", this.#viewer.element, this.#footer),
      this.#sidebar.element,
    );
    this.element = el(
      "section",
      { className: "card stack", ariaLabel: "Explorer" },
      this.#errors.element,
      stage,
      this.#slider?.element,
      this.#table,
    );
    void this.#errors.attempt(async () => {
      this.#picture = await picture;
      this.#scale = this.#meaning.scale(this.#picture.dots.map((dot) => dot.value));
      this.#light({});
      await Promise.all([this.#sidebar.showList(), this.#loadTable()]);
    });
  }

  /** @param {number} level */
  chooseLevel(level) {
    this.level = level;
    this.#slider?.set(level);
    const { node } = this.#focus;
    // A graph that is drawn whole has every level at hand, and its nodes stay where they are.
    const isWhole = !this.#picture?.isPartial;
    if (isWhole) this.#light({ node });
    void this.#errors.attempt(async () => {
      if (!isWhole) await this.#open(undefined);
      await Promise.all([
        this.#loadTable(),
        node && isWhole ? this.#sidebar.showNode(node) : this.#sidebar.showList(),
      ]);
    });
  }

  /** @param {string[]} labels */
  showNodes(labels) {
    const first = this.#picture?.byLabel.get(labels[0] ?? "");
    if (first) this.#viewer.goTo(first);
    this.#light({ labels });
    this.element.scrollIntoView({ block: "nearest" });
  }

  /** @param {Dot} dot */
  #valueOf = (dot) => (this.level !== undefined && dot.levels ? dot.levels[this.level] : dot.value);

  /** @param {Dot} [dot] */
  #pick(dot) {
    if (!dot) return void this.#sidebar.showList();
    if (dot.hub !== undefined) return void this.#chooseGroup(dot.value);
    this.#light({ node: dot.label });
    void this.#sidebar.showNode(dot.label);
  }

  /** @param {ListedNode} node */
  #chooseNode({ label, value }) {
    return this.#errors.attempt(async () => {
      if (this.#needsOpening(value) && !this.#picture?.byLabel.has(label)) await this.#open(value);
      const dot = this.#picture?.byLabel.get(label);
      if (dot) this.#viewer.goTo(dot);
      this.#light({ node: label });
      await this.#sidebar.showNode(label);
    });
  }

  /** @param {number} place */
  #chooseGroup(place) {
    return this.#errors.attempt(async () => {
      this.#viewer.element.scrollIntoView({ block: "nearest" });
      if (this.#needsOpening(place)) await this.#open(place);
      this.#viewer.camera.showAll();
      this.#light({ group: place });
      await this.#sidebar.showGroup(place);
    });
  }

  /** @param {number | null} place */
  #needsOpening = (place) =>
    this.#meaning.hasGroups && place !== null && place !== this.#opened && this.#picture?.isPartial;

  /** @param {number | undefined} community undefined for the whole graph */
  async #open(community) {
    this.#viewer.element.ariaBusy = "true";
    this.#picture = await loadPicture(
      this.#id,
      { level: this.level, community },
      this.#nextPicture(),
    );
    this.#opened = community;
    this.#light({});
  }

  async #loadTable() {
    if (!this.#meaning.hasGroups) return;
    const result = {
      id: this.#id,
      level: this.level,
      noun: this.#meaning.noun,
      choose: (/** @type {number} */ place) => this.#chooseGroup(place),
    };
    fill(this.#table, await groupTable(result, this.#nextTable()));
  }

  /** @param {Focus} focus */
  #light(focus) {
    this.#focus = focus;
    const picture = this.#picture;
    if (!picture) return;
    const chosen = (focus.labels ?? [focus.node]).flatMap(
      (label) => picture.byLabel.get(label ?? "") ?? [],
    );
    const lit = new Set(
      focus.node === undefined ? chosen : chosen.flatMap((dot) => [dot, ...dot.neighbours]),
    );
    /** @param {Dot} dot */
    const isLit = (dot) =>
      focus.group === undefined
        ? lit.size === 0 || lit.has(dot)
        : this.#valueOf(dot) === focus.group;
    this.#viewer.show(picture, {
      colourOf: (dot) => this.#scale.colourOf(this.#valueOf(dot)),
      labelOf: dotLabel,
      isLit,
      ringed: chosen.length <= MOST_RINGED ? chosen : [],
    });
    this.#describePicture(picture);
  }

  /** @param {Picture} picture */
  #describePicture(picture) {
    const isOpened = this.#opened !== undefined;
    const back = button("Back to the whole graph", () =>
      this.#errors.attempt(() => this.#open(undefined).then(() => this.#sidebar.showList())),
    );
    const caption = isOpened
      ? `${this.#meaning.describe(this.#opened)}. ${picture.caption}`
      : picture.caption;
    fill(
      this.#footer,
      legend(this.#meaning.noun, this.#scale.legend),
      el("div", "row", isOpened && back, el("small", {}, caption)),
    );
  }
}

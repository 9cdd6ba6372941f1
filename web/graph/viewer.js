// A canvas on which a picture can be moved, zoomed, hovered and clicked.

import { button, el } from "../dom.js";
import { inks, onThemeChange } from "../theme.js";
import { Camera } from "./camera.js";
import { distance, steer, ZOOM_STEP } from "./gestures.js";
import { circle, paint, radiusOn } from "./painter.js";

/**
 * @import { Point } from "../types.js"
 * @import { Look, Pen } from "./painter.js"
 * @import { Dot, Picture } from "./picture.js"
 *
 * @typedef {object} Role What a page makes of its viewer.
 * @property {string} name for those who cannot see it
 * @property {(dot: Dot) => string} describe
 * @property {(dot?: Dot) => void} pick
 * @property {(pen: Pen) => void} [overlay] What moves, over the picture.
 * @property {(point: Point) => string | undefined} [describeOverlay]
 * @property {Camera} [camera]
 */

/** With more edges and dots than this, a moving picture is the last painting, shifted and scaled. */
const LIVE_SIZE = 2500;
const REST_MILLISECONDS = 160;
/** How far beside a dot a pointer still hits it. */
const REACH = 6;

export class Viewer {
  #canvas = el("canvas", { tabIndex: 0, role: "img" });
  #tip = el("div", { className: "tip", hidden: true });
  #painting = el("canvas");
  /** Where the camera was for the painting. */
  #painted = { x: 0, y: 0, scale: 1 };
  #isStale = false;
  #isDue = false;
  #rest = 0;
  #role;
  /** @type {{picture: Picture, look: Look} | undefined} */
  #shown;
  /** @type {Dot | undefined} */
  #hovered;

  /** @param {Role} role @param {AbortSignal} signal */
  constructor(role, signal) {
    this.#role = role;
    this.camera = role.camera ?? new Camera();
    this.#canvas.ariaLabel = `${role.name}. Arrow keys move it, plus and minus zoom, and 0 shows it all.`;
    this.element = el(
      "div",
      { className: "viewer", ariaBusy: "true" },
      this.#canvas,
      this.#buttons(),
      this.#tip,
    );

    steer(this.#canvas, this.camera, {
      hover: (point) => this.#hover(point),
      click: (point) => this.#click(point),
    });
    this.#canvas.addEventListener(
      "keydown",
      (event) => event.key === "Escape" && role.pick(undefined),
    );
    this.camera.addEventListener("move", () => this.#moved(), { signal });
    onThemeChange(() => this.#repaint(), signal);
    const observer = new ResizeObserver(() => this.#repaint());
    observer.observe(this.element);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  /** @param {Picture} picture @param {Look} look */
  show(picture, look) {
    if (picture !== this.#shown?.picture) {
      this.#hover(undefined);
      this.camera.frame(picture.dots);
    }
    this.#shown = { picture, look };
    this.#repaint();
  }

  /** Brings a dot to the middle, near enough to see what is around it. @param {Dot} dot */
  goTo(dot) {
    const near = Math.sqrt(this.#shown?.picture.dots.length ?? 1) / 14;
    if (near > 1 || this.camera.zoom > 1) this.camera.lookAt(dot, Math.max(this.camera.zoom, near));
  }

  /** Draws the overlay again, at the next frame. */
  redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#draw();
    });
  }

  #buttons() {
    /** @type {(sign: string, ariaLabel: string, act: () => void) => HTMLElement} */
    const named = (sign, ariaLabel, act) =>
      Object.assign(button(sign, act), { ariaLabel, title: ariaLabel });
    return el(
      "div",
      "zoom",
      named("+", "Zoom in", () => this.camera.zoomBy(ZOOM_STEP)),
      named("−", "Zoom out", () => this.camera.zoomBy(1 / ZOOM_STEP)),
      named("All", "Show all", () => this.camera.showAll()),
    );
  }

  #repaint() {
    clearTimeout(this.#rest);
    this.#isStale = true;
    this.redraw();
  }

  #moved() {
    const picture = this.#shown?.picture;
    if (!picture || picture.edges.length + picture.dots.length <= LIVE_SIZE) return this.#repaint();
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => this.#repaint(), REST_MILLISECONDS);
    this.redraw();
  }

  /** A cleared canvas of the view's size, and a pen that counts in the page's pixels. @param {HTMLCanvasElement} canvas */
  #penFor(canvas) {
    const width = Math.round(this.camera.width * devicePixelRatio);
    const height = Math.round(this.camera.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    const pen = /** @type {Pen} */ (canvas.getContext("2d"));
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  #draw() {
    const { camera } = this;
    if (!this.#shown || !this.#canvas.clientWidth) return;
    const { picture, look } = this.#shown;
    if (this.#isStale) {
      Object.assign(camera, { width: this.#canvas.clientWidth, height: this.#canvas.clientHeight });
      paint(this.#penFor(this.#painting), picture, camera, look);
      this.#painted = { x: camera.x, y: camera.y, scale: camera.scale };
      this.#isStale = false;
    }

    const pen = this.#penFor(this.#canvas);
    const middle = camera.onScreen(this.#painted);
    const [width, height] = [
      camera.width * (camera.scale / this.#painted.scale),
      camera.height * (camera.scale / this.#painted.scale),
    ];
    pen.drawImage(
      this.#painting,
      Math.round(middle.x - width / 2),
      Math.round(middle.y - height / 2),
      width,
      height,
    );
    this.#role.overlay?.(pen);
    if (this.#hovered) {
      circle(pen, camera.onScreen(this.#hovered), radiusOn(picture, camera)(this.#hovered) + 2);
      Object.assign(pen, { strokeStyle: inks().text, lineWidth: 1.5 });
      pen.stroke();
    }
    this.element.ariaBusy = "false";
  }

  /** @param {Point} point */
  #dotAt(point) {
    if (!this.#shown) return undefined;
    const radiusOf = radiusOn(this.#shown.picture, this.camera);
    let nearest;
    let least = REACH;
    for (const dot of this.#shown.picture.dots) {
      const gap = distance(point, this.camera.onScreen(dot)) - radiusOf(dot);
      if (gap < least) [nearest, least] = [dot, gap];
    }
    return nearest;
  }

  /** @param {Point} [point] */
  #hover(point) {
    const ofOverlay = point && this.#role.describeOverlay?.(point);
    const dot = point && !ofOverlay ? this.#dotAt(point) : undefined;
    if (dot !== this.#hovered) this.redraw();
    this.#hovered = dot;
    this.#canvas.classList.toggle("over", dot !== undefined);

    const text = ofOverlay ?? (dot && this.#role.describe(dot));
    this.#tip.hidden = !text;
    if (!text || !point) return;
    this.#tip.textContent = text;
    const { offsetWidth, offsetHeight } = this.#tip;
    const isLow = point.y + offsetHeight + 18 > this.camera.height;
    this.#tip.style.left = `${Math.max(Math.min(point.x + 12, this.camera.width - offsetWidth - 4), 0)}px`;
    this.#tip.style.top = `${isLow ? point.y - offsetHeight - 10 : point.y + 16}px`;
  }

  /** A finger cannot hover, so a tap describes too. @param {Point} point */
  #click(point) {
    this.#hover(point);
    if (this.#hovered || this.#tip.hidden) this.#role.pick(this.#hovered);
  }
}

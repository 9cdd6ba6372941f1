// A canvas on which a picture can be moved, zoomed, hovered and clicked.

import { el, redraw, widget } from "../core/view.js";
import { button } from "../ui/controls.js";
import { inks, theme } from "../ui/theme.js";
import { distance, steer, ZOOM_STEP } from "./gestures.js";
import { circle, paint, radiusOn } from "./painter.js";

/**
 * @import { Point } from "../core/types.js"
 * @import { Camera } from "./camera.js"
 * @import { Look, Pen } from "./painter.js"
 * @import { Dot, Picture } from "./picture.js"
 *
 * @typedef {object} Scene
 * @property {string} name for those who cannot see it
 * @property {Camera} camera It must stay the same one.
 * @property {Picture | undefined} picture undefined while it is on its way
 * @property {Look} look
 * @property {(dot: Dot) => string} describe
 * @property {(dot?: Dot) => void} pick
 * @property {Dot} [centre] The camera goes to it when it changes, unless by a click on it.
 * @property {(pen: Pen) => void} [overlay] What moves, over the picture.
 * @property {(point: Point) => string | undefined} [describeOverlay]
 * @property {(seconds: number) => void} [animate] While given, it is called before every frame.
 */

/** With more edges and dots than this, a moving picture is the last painting, shifted and scaled. */
const LIVE_SIZE = 2500;
const REST_MILLISECONDS = 160;
/** How far beside a dot a pointer still hits it. */
const REACH = 6;

/** All that a look makes of a picture. Painting is slow, and is done only when this changes. @param {Picture} picture @param {Look} look */
function appearance({ dots }, look) {
  /** @param {Dot} dot */
  const ofDot = (dot) =>
    `${look.colourOf(dot)} ${look.labelOf(dot)} ${look.isLit?.(dot)} ${look.opacityOf?.(dot)} ${look.isCrossedOut?.(dot)}`;
  const rings = [look.ringed, look.atFault].map((some) => some?.map((dot) => dot.id).join(" "));
  return [theme(), look.marked, rings, dots.map(ofDot)].join("\n");
}

class Canvas {
  element = document.createElement("div");
  #canvas = Object.assign(document.createElement("canvas"), { tabIndex: 0, role: "img" });
  #tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
  #painting = document.createElement("canvas");
  /** Where the camera was for the painting. */
  #painted = { x: 0, y: 0, scale: 1 };
  #appearance = "";
  #isStale = false;
  #isDue = false;
  #rest = 0;
  /** @type {number | undefined} */
  #lastFrame;
  #signal;
  /** @type {Scene | undefined} */
  #scene;
  /** @type {Point | undefined} */
  #pointer;
  /** @type {Dot | undefined} */
  #hovered;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.#signal = signal;
    Object.assign(this.element, { className: "canvas", ariaBusy: "true" });
    this.element.append(this.#canvas, this.#tip);
    this.#canvas.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.#scene?.pick(undefined);
    });
    const observer = new ResizeObserver(() => this.#repaint());
    observer.observe(this.element);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  /** @param {Scene} scene */
  update(scene) {
    const before = this.#scene;
    const { name, camera, picture, look, centre } = scene;
    this.#scene = scene;
    this.#canvas.ariaLabel = `${name}. Arrow keys move it, plus and minus zoom, and 0 shows it all.`;
    if (!before) this.#connect(camera);

    const isNew = picture !== before?.picture;
    if (isNew) this.element.ariaBusy = "true";
    if (isNew) this.#hover(undefined);
    if (!picture) return;
    if (isNew) camera.frame(picture.dots);
    if (centre && centre !== before?.centre && centre !== this.#hovered) {
      // Near enough to see what is around it.
      const near = Math.sqrt(picture.dots.length) / 14;
      if (near > 1 || camera.zoom > 1) camera.lookAt(centre, Math.max(camera.zoom, near));
    }

    const now = appearance(picture, look);
    if (isNew || now !== this.#appearance) this.#repaint();
    this.#appearance = now;
    this.#hover(this.#pointer);
    if (scene.overlay) this.#drawSoon();
  }

  /** @param {Camera} camera */
  #connect(camera) {
    steer(this.#canvas, camera, {
      hover: (point) => this.#hover(point),
      click: (point) => this.#click(point),
    });
    camera.addEventListener("move", () => this.#moved(), { signal: this.#signal });
  }

  #drawSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame((now) => {
      this.#isDue = false;
      if (this.#signal.aborted) return;
      const animate = this.#scene?.animate;
      animate?.((now - (this.#lastFrame ?? now)) / 1000);
      this.#lastFrame = animate && now;
      this.#draw();
      if (animate) this.#drawSoon();
    });
  }

  #repaint() {
    clearTimeout(this.#rest);
    this.#isStale = true;
    this.#drawSoon();
  }

  #moved() {
    const picture = this.#scene?.picture;
    if (!picture || picture.edges.length + picture.dots.length <= LIVE_SIZE) return this.#repaint();
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => this.#repaint(), REST_MILLISECONDS);
    this.#drawSoon();
  }

  /** A cleared canvas of the view's size, and a pen that counts in the page's pixels. @param {HTMLCanvasElement} canvas @param {Camera} camera */
  #penFor(canvas, camera) {
    const width = Math.round(camera.width * devicePixelRatio);
    const height = Math.round(camera.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    const pen = /** @type {Pen} */ (canvas.getContext("2d"));
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  #draw() {
    if (!this.#scene?.picture || !this.#canvas.clientWidth) return;
    const { camera, picture, look, overlay } = this.#scene;
    if (this.#isStale) {
      Object.assign(camera, { width: this.#canvas.clientWidth, height: this.#canvas.clientHeight });
      paint(this.#penFor(this.#painting, camera), picture, camera, look);
      this.#painted = { x: camera.x, y: camera.y, scale: camera.scale };
      this.#isStale = false;
    }

    const pen = this.#penFor(this.#canvas, camera);
    const middle = camera.onScreen(this.#painted);
    const width = camera.width * (camera.scale / this.#painted.scale);
    const height = camera.height * (camera.scale / this.#painted.scale);
    const [left, top] = [Math.round(middle.x - width / 2), Math.round(middle.y - height / 2)];
    pen.drawImage(this.#painting, left, top, width, height);
    overlay?.(pen);
    if (this.#hovered) {
      circle(pen, camera.onScreen(this.#hovered), radiusOn(picture, camera)(this.#hovered) + 2);
      Object.assign(pen, { strokeStyle: inks().text, lineWidth: 1.5 });
      pen.stroke();
    }
    this.element.ariaBusy = "false";
  }

  /** @param {Point} point */
  #dotAt(point) {
    if (!this.#scene?.picture) return undefined;
    const { picture, camera } = this.#scene;
    const radiusOf = radiusOn(picture, camera);
    let nearest;
    let least = REACH;
    for (const dot of picture.dots) {
      const gap = distance(point, camera.onScreen(dot)) - radiusOf(dot);
      if (gap < least) [nearest, least] = [dot, gap];
    }
    return nearest;
  }

  /** @param {Point} [point] */
  #hover(point) {
    if (!this.#scene) return;
    const { camera, describe, describeOverlay } = this.#scene;
    const ofOverlay = point && describeOverlay?.(point);
    const dot = point && !ofOverlay ? this.#dotAt(point) : undefined;
    if (dot !== this.#hovered) this.#drawSoon();
    this.#pointer = point;
    this.#hovered = dot;
    this.#canvas.classList.toggle("over", dot !== undefined);

    const text = ofOverlay ?? (dot && describe(dot));
    this.#tip.hidden = !text;
    if (!text || !point) return;
    this.#tip.textContent = text;
    const { offsetWidth, offsetHeight } = this.#tip;
    const isLow = point.y + offsetHeight + 18 > camera.height;
    this.#tip.style.left = `${Math.max(Math.min(point.x + 12, camera.width - offsetWidth - 4), 0)}px`;
    this.#tip.style.top = `${isLow ? point.y - offsetHeight - 10 : point.y + 16}px`;
  }

  /** A finger cannot hover, so a tap describes too. @param {Point} point */
  #click(point) {
    this.#hover(point);
    if (this.#hovered || this.#tip.hidden) this.#scene?.pick(this.#hovered);
    redraw();
  }
}

/** @param {Scene} scene */
export function viewer(scene) {
  const { camera } = scene;
  /** @type {(sign: string, title: string, act: () => void) => import("../core/types.js").Child} */
  const named = (sign, title, act) => button(sign, act, { title, ariaLabel: title });
  const zoom = [
    named("+", "Zoom in", () => camera.zoomBy(ZOOM_STEP)),
    named("−", "Zoom out", () => camera.zoomBy(1 / ZOOM_STEP)),
    named("All", "Show all", () => camera.showAll()),
  ];
  return el("div", "viewer", widget(Canvas, scene), el("div", "zoom", zoom));
}

/** After a choice that was made further down the page, or further up. */
export const scrollToPicture = () =>
  document.querySelector(".viewer")?.scrollIntoView({ block: "nearest" });

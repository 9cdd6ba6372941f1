// Moves a camera by mouse, touch and keyboard.

/**
 * @import { Point } from "../core/types.js"
 * @import { Camera } from "./camera.js"
 */

/** A pointer that travels further than this is dragging, and not clicking. */
const CLICK_PIXELS = 5;
const KEY_PIXELS = 60;
export const ZOOM_STEP = 1.5;

/** @type {Record<string, (camera: Camera) => void>} */
const KEYS = {
  ArrowLeft: (camera) => camera.pan(KEY_PIXELS, 0),
  ArrowRight: (camera) => camera.pan(-KEY_PIXELS, 0),
  ArrowUp: (camera) => camera.pan(0, KEY_PIXELS),
  ArrowDown: (camera) => camera.pan(0, -KEY_PIXELS),
  "+": (camera) => camera.zoomBy(ZOOM_STEP),
  "=": (camera) => camera.zoomBy(ZOOM_STEP),
  "-": (camera) => camera.zoomBy(1 / ZOOM_STEP),
  0: (camera) => camera.showAll(),
};

/** @param {Point} a @param {Point} b */
export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/**
 * @param {HTMLElement} canvas @param {Camera} camera
 * @param {{click: (point: Point) => void, hover: (point?: Point) => void}} listeners
 */
export function steer(canvas, camera, { click, hover }) {
  /** Those that are down, by id. @type {Map<number, Point>} */
  const pointers = new Map();
  let travelled = 0;
  /** @param {MouseEvent} event */
  function pointOf(event) {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, pointOf(event));
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const now = pointOf(event);
    const before = pointers.get(event.pointerId);
    if (!before) return hover(now);
    pointers.set(event.pointerId, now);
    travelled += distance(now, before);
    if (travelled <= CLICK_PIXELS) return;

    hover(undefined);
    const other = [...pointers.values()].find((point) => point !== now);
    // Between two fingers, the picture follows the point halfway.
    camera.pan((now.x - before.x) / pointers.size, (now.y - before.y) / pointers.size);
    if (other && distance(before, other) > 0) {
      camera.zoomBy(distance(now, other) / distance(before, other), {
        x: (now.x + other.x) / 2,
        y: (now.y + other.y) / 2,
      });
    }
  };
  canvas.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled <= CLICK_PIXELS) click(pointOf(event));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "mouse") hover(undefined);
  };

  /** @param {WheelEvent} event */
  function zoomByWheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    // A pinch on a touchpad comes as small turns with the control key.
    camera.zoomBy(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), pointOf(event));
    hover(undefined);
  }
  canvas.addEventListener("wheel", zoomByWheel, { passive: false });
  canvas.onkeydown = (event) => {
    const move = KEYS[event.key];
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(camera);
  };
}

// Which part of a picture is in view. Two viewers can share one.

/** @import { Point } from "../core/types.js" */

const LEAST_ZOOM = 0.5;
const MOST_ZOOM = 200;
const MARGIN = 28;

export class Camera extends EventTarget {
  /** The point of the picture that is in the middle of the view. */
  x = 0;
  y = 0;
  /** 1 shows it all. */
  zoom = 1;
  width = 1;
  height = 1;
  #bounds = { left: 0, top: 0, right: 1, bottom: 1 };

  /** Pixels for one unit of the picture. */
  get scale() {
    const { left, top, right, bottom } = this.#bounds;
    const across = Math.max(this.width - 2 * MARGIN, 1) / (right - left);
    const down = Math.max(this.height - 2 * MARGIN, 1) / (bottom - top);
    return Math.min(across, down) * this.zoom;
  }

  /** @param {Point} point @returns {Point} */
  onScreen({ x, y }) {
    const { scale } = this;
    return { x: this.width / 2 + (x - this.x) * scale, y: this.height / 2 + (y - this.y) * scale };
  }

  /** @param {(Point & {radius: number})[]} dots */
  frame(dots) {
    this.#bounds = {
      left: Math.min(...dots.map((dot) => dot.x - dot.radius)),
      right: Math.max(...dots.map((dot) => dot.x + dot.radius)),
      top: Math.min(...dots.map((dot) => dot.y - dot.radius)),
      bottom: Math.max(...dots.map((dot) => dot.y + dot.radius)),
    };
    this.showAll();
  }

  showAll() {
    const { left, top, right, bottom } = this.#bounds;
    this.lookAt({ x: (left + right) / 2, y: (top + bottom) / 2 }, 1);
  }

  /** @param {Point} point @param {number} zoom */
  lookAt({ x, y }, zoom) {
    this.x = x;
    this.y = y;
    this.zoom = Math.min(Math.max(zoom, LEAST_ZOOM), MOST_ZOOM);
    this.dispatchEvent(new Event("move"));
  }

  /** In pixels. @param {number} right @param {number} down */
  pan(right, down) {
    this.lookAt({ x: this.x - right / this.scale, y: this.y - down / this.scale }, this.zoom);
  }

  /** @param {number} factor @param {Point} anchor the pixel that stays where it is */
  zoomBy(factor, anchor = { x: this.width / 2, y: this.height / 2 }) {
    const zoom = Math.min(Math.max(this.zoom * factor, LEAST_ZOOM), MOST_ZOOM);
    const shift = (1 - this.zoom / zoom) / this.scale;
    this.lookAt(
      {
        x: this.x + (anchor.x - this.width / 2) * shift,
        y: this.y + (anchor.y - this.height / 2) * shift,
      },
      zoom,
    );
  }
}

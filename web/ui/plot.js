// The server's SVG plots, drawn for the room that they have. As images, they can run no script.

import { getBlob, pathOf } from "../core/api.js";
import { el, redraw, widget } from "../core/view.js";
import { errorNotice } from "./elements.js";
import { theme } from "./theme.js";

/** @import { Page } from "../core/page.js" */

const NARROWEST = 280;
const WIDEST = 1200;
/** A smaller change of width only stretches the picture. */
const WIDTH_STEP = 20;

/** @typedef {{blob?: Blob, alt: string, isBusy: boolean, room: {width: number}, pick?: (share: number) => void}} Shown */

/** An image that notes the width it has in `room`. */
class Figure {
  element = Object.assign(document.createElement("div"), { className: "plot" });
  #image = new Image();
  /** @type {Shown | undefined} */
  #shown;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const observer = new ResizeObserver(() => {
      const width = WIDTH_STEP * Math.floor(this.element.clientWidth / WIDTH_STEP);
      if (!this.#shown || width === 0) return;
      this.#shown.room.width = Math.min(Math.max(width, NARROWEST), WIDEST);
      redraw();
    });
    observer.observe(this.element);
    this.#image.addEventListener("click", ({ offsetX }) =>
      this.#shown?.pick?.(Math.max(offsetX, 0) / this.#image.clientWidth),
    );
    signal.addEventListener("abort", () => {
      observer.disconnect();
      URL.revokeObjectURL(this.#image.src);
    });
  }

  /** @param {Shown} shown */
  update(shown) {
    const { blob, alt, isBusy, pick } = shown;
    if (blob !== this.#shown?.blob) {
      URL.revokeObjectURL(this.#image.src);
      if (blob) this.#image.src = URL.createObjectURL(blob);
      this.element.replaceChildren(...(blob ? [this.#image] : []));
    }
    this.#shown = shown;
    this.#image.alt = alt;
    this.#image.classList.toggle("over", pick !== undefined);
    this.element.ariaBusy = String(isBusy);
  }
}

/**
 * @param {Page} page
 * @param {object} plot
 * @param {"/jobs/{id}/plot.svg" | "/sweeps/{id}/plot.svg"} plot.route
 * @param {{id: string} & Record<string, unknown>} plot.values
 * @param {Record<string, unknown>} [plot.marks] more of the query, during whose change the last picture stays
 * @param {string} plot.alt
 * @param {(share: number) => void} [plot.pick] gets where a click is, as a share of the width
 * @param {number} [plot.trials] that have ended, for a sweep that may go on
 */
export function plot(page, { route, values, marks, alt, pick, trials }) {
  const room = page.local(`plot ${values.id} ${values.view}`, () => ({ width: 0 }));
  const path = pathOf(route, { ...values, ...marks, width: room.width, theme: theme() });
  const version = `${path} ${trials}`;
  const reply =
    room.width > 0
      ? page.load(pathOf(route, values), (signal) => getBlob(path, signal), { version })
      : undefined;
  const error = reply?.isStale ? undefined : reply?.error;
  const isBusy = !reply || reply.isStale;
  return el(
    "div",
    {},
    widget(Figure, { blob: reply?.value, alt, isBusy, room, pick }),
    error && errorNotice(error),
  );
}

/** @param {Page} page @param {string} id of a job @param {string} alt */
export const trafficPlot = (page, id, alt) =>
  plot(page, { route: "/jobs/{id}/plot.svg", values: { id, view: "traffic" }, alt });

// The server's SVG plots, drawn for the room that they have. As images, they can run no script.

import { latestOnly, send, withQuery } from "./api.js";
import { el, fill, prose } from "./dom.js";
import { onThemeChange, theme } from "./theme.js";

const NARROWEST = 280;
const WIDEST = 1200;
/** A smaller change of width only stretches the picture. */
const WIDTH_STEP = 20;

/** @param {string} path @param {import("./types.js").Json} query @param {string} description @param {AbortSignal} signal */
export function plot(path, query, description, signal) {
  const frame = el("div", "plot", el("p", "muted", "Drawing…"));
  const nextSignal = latestOnly(signal);
  let drawn = "";

  async function draw() {
    const room = WIDTH_STEP * Math.floor(frame.clientWidth / WIDTH_STEP);
    const width = Math.min(Math.max(room, NARROWEST), WIDEST);
    const wanted = withQuery(path, { ...query, width, theme: theme() });
    if (room === 0 || wanted === drawn) return;
    drawn = wanted;
    try {
      const src = URL.createObjectURL(await (await send(wanted, { signal: nextSignal() })).blob());
      signal.addEventListener("abort", () => URL.revokeObjectURL(src));
      fill(frame, el("img", { src, alt: description }));
    } catch (error) {
      if (error instanceof Error && error.name !== "AbortError")
        fill(frame, el("p", "muted", ...prose(error.message)));
    }
  }
  const observer = new ResizeObserver(draw);
  observer.observe(frame);
  signal.addEventListener("abort", () => observer.disconnect());
  onThemeChange(draw, signal);
  return frame;
}

// The server's SVG plots. They are shown as images, in which no script can run.

import { send } from "./api.js";
import { el } from "./dom.js";

/** @param {string} path @param {string} description @param {AbortSignal} signal */
export function plot(path, description, signal) {
  const frame = el("div", {}, el("p", "muted", "Drawing…"));
  send(path, { signal })
    .then(async (response) => {
      const src = URL.createObjectURL(await response.blob());
      signal.addEventListener("abort", () => URL.revokeObjectURL(src));
      frame.replaceChildren(el("img", { src, alt: description }));
    })
    .catch((/** @type {Error} */ error) => frame.replaceChildren(el("p", "muted", error.message)));
  return frame;
}

// Light or dark: the system's choice, until the user makes one.

import { kept, recall } from "../core/storage.js";
import { el, redraw } from "../core/view.js";

const system = matchMedia("(prefers-color-scheme: dark)");
system.addEventListener("change", redraw);

/** Release 0.2.0 kept the choice as `theme`. @returns {{theme: "light" | "dark" | null}} */
const choice = () => kept("localStorage", "appearance", () => ({ theme: recall("theme") }));

export const theme = () => choice().theme ?? (system.matches ? "dark" : "light");

/** The style sheet's colours, for a canvas. */
export function inks() {
  const style = getComputedStyle(document.documentElement);
  const ink = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
  return { text: ink("ink"), muted: ink("muted"), paper: ink("paper"), bad: ink("bad") };
}

/** It also applies the theme, whose attribute lies outside the tree. */
export function themeSwitch() {
  document.documentElement.dataset.theme = theme();
  const other = theme() === "dark" ? "light" : "dark";
  const label = other === "dark" ? "Dark" : "Light";
  const onclick = () => (choice().theme = other);
  return el("button", { className: "theme", ariaLabel: `${label} mode`, onclick }, label);
}

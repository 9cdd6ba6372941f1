// Light or dark: the system's choice, until the user makes one.

import { button } from "./dom.js";
import { keep, recall } from "./storage.js";

const system = matchMedia("(prefers-color-scheme: dark)");
const changes = new EventTarget();
/** @type {"light" | "dark" | null} */
let chosen = recall("theme");

export const theme = () => chosen ?? (system.matches ? "dark" : "light");

/** @param {() => void} listener @param {AbortSignal} [signal] */
export const onThemeChange = (listener, signal) =>
  changes.addEventListener("change", listener, { signal });

/** The style sheet's colours, for a canvas. */
export function inks() {
  const style = getComputedStyle(document.documentElement);
  const ink = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
  return { text: ink("ink"), muted: ink("muted"), paper: ink("paper"), bad: ink("bad") };
}

export function themeSwitch() {
  const toggle = button(
    "",
    () => {
      chosen = theme() === "dark" ? "light" : "dark";
      keep("theme", chosen);
      apply();
    },
    "theme",
  );
  function apply() {
    document.documentElement.dataset.theme = theme();
    toggle.textContent = theme() === "dark" ? "Light" : "Dark";
    toggle.ariaLabel = `${toggle.textContent} mode`;
    changes.dispatchEvent(new Event("change"));
  }
  system.addEventListener("change", apply);
  apply();
  return toggle;
}

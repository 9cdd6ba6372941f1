// State that survives a reload: in one tab, or in all of them. A browser may forbid storage, and then it
// lasts only until the reload.

import { redraw } from "./view.js";

/**
 * @typedef {"localStorage" | "sessionStorage"} Area
 * @typedef {{area: Area, value: object, savedText: string, hasFailed: boolean}} Entry
 */

const PREFIX = "roundwise-";

/** @type {Map<string, Entry>} */
const entries = new Map();

/** @param {string} name @param {Area} [area] @returns {any} */
export function recall(name, area = "localStorage") {
  try {
    return JSON.parse(window[area].getItem(PREFIX + name) ?? "null");
  } catch {
    return null;
  }
}

/** The names in all tabs' storage that begin with `start`. @param {string} start */
export function keptNames(start) {
  try {
    const names = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX + start));
    return names.map((key) => key.slice(PREFIX.length)).sort();
  } catch {
    return [];
  }
}

/**
 * An object that is saved whenever it has changed. Each has a key of its own, and follows what other tabs
 * do to it, so that no tab writes an old copy over another's work.
 * @template {object} T @param {Area} area @param {string} name @param {() => T} initial @returns {T}
 */
export function kept(area, name, initial) {
  let entry = entries.get(name);
  if (!entry) {
    const value = recall(name, area) ?? initial();
    entry = { area, value, savedText: JSON.stringify(value), hasFailed: false };
    entries.set(name, entry);
  }
  return /** @type {T} */ (entry.value);
}

/** Whether the last change to it could not be saved. @param {string} name */
export const isUnsaved = (name) => entries.get(name)?.hasFailed ?? false;

/** The next `kept` starts afresh. @param {string} name */
export function forget(name) {
  const entry = entries.get(name);
  entries.delete(name);
  try {
    if (entry) window[entry.area].removeItem(PREFIX + name);
  } catch {
    // Nothing was saved, then.
  }
}

/** Called before each drawing, which follows every change. */
export function saveChanges() {
  for (const [name, entry] of entries) {
    const text = JSON.stringify(entry.value);
    if (text === entry.savedText) continue;
    entry.savedText = text;
    try {
      window[entry.area].setItem(PREFIX + name, text);
      entry.hasFailed = false;
    } catch {
      entry.hasFailed = true;
    }
  }
}

/** Takes over what another tab has saved. @param {string} name */
function adopt(name) {
  const entry = entries.get(name);
  if (entry?.area !== "localStorage" || entry.hasFailed) return;
  const saved = recall(name);
  if (saved === null) return void entries.delete(name);
  // It is changed in place, since work under way may hold it.
  Object.assign(entry.value, saved);
  entry.savedText = JSON.stringify(entry.value);
}

addEventListener("storage", ({ key }) => {
  if (key?.startsWith(PREFIX)) adopt(key.slice(PREFIX.length));
  redraw();
});
// A page that Back restores has missed those events.
addEventListener("pageshow", ({ persisted }) => {
  if (persisted) [...entries.keys()].forEach(adopt);
  redraw();
});

// What the user has chosen in a job's answer. It is all in the address.

/**
 * @import { Page } from "../core/page.js"
 * @import { Summary } from "../core/types.js"
 * @typedef {ReturnType<typeof selectionOf>} Selection
 */

/** @param {Summary | null} summary */
export const levelsOf = (summary) =>
  summary?.kind === "communities" ? (summary.levels ?? []) : [];

/** The level that is shown, if it is not the job's own. @param {Page} page @param {Summary | null} summary */
export function otherLevel(page, summary) {
  const level = page.integer("level");
  if (summary?.kind !== "communities" || level === undefined) return undefined;
  return level !== summary.level && level < levelsOf(summary).length ? level : undefined;
}

/** A community's number means another at another level. @param {number | undefined} level */
export const atLevel = (level) => ({ level, community: undefined });

/** @param {Page} page @param {string} id of the job @param {Summary} summary */
export const selectionOf = (page, id, summary) => ({
  id,
  level: otherLevel(page, summary),
  community: page.integer("community"),
  node: page.param("node"),
  search: page.param("q")?.trim() || undefined,
  /** The nodes that fail a check, if the user has asked for them. */
  witnesses: page.param("witnesses") && summary.kind === "values" ? summary.witnesses : undefined,
});

/** The parameters that leave nothing chosen but the level. */
export const NOTHING = {
  community: undefined,
  node: undefined,
  q: undefined,
  witnesses: undefined,
};

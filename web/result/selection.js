// What the user has chosen in a job's answer. It is all in the address.

/**
 * @import { Page } from "../core/page.js"
 * @import { Summary } from "../core/types.js"
 * @typedef {ReturnType<typeof selectionOf>} Selection
 */

/** @param {Summary | null} summary */
export const levelsOf = (summary) =>
  summary?.kind === "communities" ? (summary.levels ?? []) : [];

/** @param {Summary | null} summary */
export const periodsOf = (summary) =>
  summary?.kind === "communities" ? (summary.periods ?? []) : [];

/** The node that the answer is a group or a set around, if it is one. @param {Summary} summary */
export function sourceOf(summary) {
  if (summary.kind === "near_cliques") return summary.source ?? undefined;
  const isNested = summary.kind === "communities" && typeof levelsOf(summary)[0]?.size === "number";
  return isNested ? summary.seeded?.[0]?.seed : undefined;
}

/**
 * The period or the level that is shown in place of the job's own answer, as a query.
 * @param {Page} page @param {Summary | null} summary @returns {{level?: number, period?: number}}
 */
export function viewOf(page, summary) {
  const [level, period] = [page.integer("level"), page.integer("period")];
  if (period !== undefined && period < periodsOf(summary).length) return { period };
  if (summary?.kind !== "communities" || level === undefined) return {};
  return level !== summary.level && level < levelsOf(summary).length ? { level } : {};
}

/** A community's number means another at another level. @param {number | undefined} level */
export const atLevel = (level) => ({ level, period: undefined, community: undefined });

/** A community may be missing from another period. @param {number | undefined} period */
export const atPeriod = (period) => ({ period, level: undefined, community: undefined });

/** @param {Page} page @param {string} id of the job @param {Summary} summary */
export const selectionOf = (page, id, summary) => ({
  id,
  view: viewOf(page, summary),
  community: page.integer("community"),
  node: page.param("node"),
  search: page.param("q")?.trim() || undefined,
  /** The nodes that fail a check, if the user has asked for them. */
  witnesses: page.param("witnesses") && "witnesses" in summary ? summary.witnesses : undefined,
});

/** The parameters that leave nothing chosen but the level or the period. */
export const NOTHING = {
  community: undefined,
  node: undefined,
  q: undefined,
  witnesses: undefined,
};

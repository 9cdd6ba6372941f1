// The addresses of the pages that start from a job or a graph.

import { pathOf } from "../core/api.js";

/** How the name of a job's draft in the playground begins. */
export const DRAFT_OF_A_JOB = "job-";

/** The page that edits a job's script. @param {string} id */
export const playgroundPath = (id) => pathOf("/playground", { draft: DRAFT_OF_A_JOB + id });

/**
 * A fresh form for a new job. Its address is unlike any before, so what was typed in another stays there,
 * where Back finds it.
 * @param {{job: string, reading?: string} | {graph: string}} start
 */
export const formPath = (start) => pathOf("/", { ...start, form: Date.now().toString(36) });

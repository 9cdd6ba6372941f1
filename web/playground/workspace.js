// An open draft, with what the server says of scripts.

import { catalogueOf, editableRequest } from "../forms/job-form.js";
import { propertiesOf } from "../forms/schema-form.js";
import { BLANK_REQUEST, draftNamed, draftOf, jobOfDraft, legacyRequest } from "./drafts.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json, Offer, Schemas } from "../core/types.js"
 * @import { Draft } from "./drafts.js"
 *
 * @typedef {object} Workspace
 * @property {string} name
 * @property {Draft} draft
 * @property {() => Draft} original the draft as it began
 * @property {Offer[]} generators
 * @property {Json} schema of the parameters, but for the script, its check and its checker
 * @property {string[]} checks
 */

/** It throws `Pending` until what the draft starts from has come. @param {Page} page @param {string} name @param {Schemas["ScriptExample"][]} examples @returns {Workspace} */
export function workspaceOf(page, name, examples) {
  const { algorithms, generators } = catalogueOf(page);
  const offer = algorithms.find((each) => each.name === "script");
  if (!offer) throw new Error("This server was built without scripts.");
  const properties = new Map(propertiesOf(offer.parameters, {}));
  const checks = properties.get("check")?.enum ?? [];
  properties.delete("source");
  properties.delete("check");
  properties.delete("checker");

  function original() {
    const id = jobOfDraft(name);
    if (id) return draftOf(generators, editableRequest(page, id), id);
    return draftOf(
      generators,
      examples.find((each) => each.name === name)?.example ?? BLANK_REQUEST,
    );
  }
  const legacy = legacyRequest(name);
  const draft = draftNamed(name, () => (legacy ? draftOf(generators, legacy) : original()));
  const schema = { properties: Object.fromEntries(properties) };
  return { name, draft, original, generators, schema, checks };
}

// Write a protocol, run it, and watch it beside its source.

import { kept, recall } from "../core/storage.js";
import { el } from "../core/view.js";
import {
  BLANK,
  isAnotherProtocol,
  addedDraftNames,
  copyDraft,
  discard,
  ownTitle,
  jobOfDraft,
  LEGACY_JOB_DRAFT,
  legacyRequest,
} from "../playground/drafts.js";
import { lastRun } from "../playground/last-run.js";
import { scriptForm } from "../playground/script-form.js";
import { workspaceOf } from "../playground/workspace.js";
import { REWOUND } from "../replay/replay.js";
import { Actions } from "../ui/actions.js";
import { button, field, menu } from "../ui/controls.js";
import { prose, whenReady } from "../ui/elements.js";
import { shortId } from "../ui/format.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas } from "../core/types.js"
 * @import { Workspace } from "../playground/workspace.js"
 */

const FIRST_DRAFT = "luby";

/** The draft that the address names; or else the last that was chosen, which it then names. @param {Page} page */
function draftName(page) {
  const last = kept("localStorage", "playground", () => ({
    name: recall("drafts")?.chosen ?? FIRST_DRAFT,
  }));
  /** @type {string} */
  const name = page.param("draft") ?? last.name;
  page.adjust({ draft: name });
  /** @param {string} chosen */
  function choose(chosen) {
    last.name = chosen;
    page.set({ ...REWOUND, draft: chosen });
  }
  return { name, choose };
}

/** @param {string} name @param {(name: string) => void} choose @param {Schemas["ScriptExample"][]} examples */
function draftMenu(name, choose, examples) {
  /** @param {string} each @returns {[string, string]} */
  const titled = (each) => [each, ownTitle(each) ?? `from job ${shortId(jobOfDraft(each) ?? "")}`];
  const added = [...new Set([...addedDraftNames(), name])].filter(
    (each) => ownTitle(each) ?? jobOfDraft(each),
  );
  /** @type {(string | [string, string])[]} */
  const choices = [
    [BLANK, "a blank start"],
    ...examples.map((each) => each.name),
    ...added.map(titled),
    ...(legacyRequest(LEGACY_JOB_DRAFT) ? [LEGACY_JOB_DRAFT] : []),
  ];
  const hint = "Drafts stay in this browser. To share a run, send the address of its job's page.";
  return field("Draft", menu(choices, name, choose, { name: "example" }), hint);
}

/** @param {Page} page @param {Workspace} workspace @param {(name: string) => void} choose */
function draftButtons(page, { name, draft, original }, choose) {
  const actions = new Actions(page, "drafts", name);
  function copy() {
    const title = prompt("A name for the copy")?.trim();
    if (title) choose(copyDraft(draft, title));
  }
  function reset() {
    if (!confirm("Discard your changes to this draft?")) return;
    if (legacyRequest(name)) Object.assign(draft, original());
    else discard(name);
    page.adjust(REWOUND);
  }
  function remove() {
    if (!confirm("Delete this draft?")) return;
    discard(name);
    choose(BLANK);
  }
  const undo = ownTitle(name)
    ? button("Delete", remove)
    : name !== LEGACY_JOB_DRAFT && button("Reset", reset);
  return [el("div", "row", actions.button("Save a copy", copy), undo), actions.notices()];
}

/** @type {import("../core/page.js").View} */
export function playgroundView(page) {
  const { name, choose } = draftName(page);
  const examples = page.get("/scripts", {}).need().items;
  const example = examples.find((each) => each.name === name);
  function halves() {
    const workspace = workspaceOf(page, name, examples);
    const { draft } = workspace;
    const protocol = el(
      "section",
      { className: "card stack", ariaLabel: "Protocol" },
      draftMenu(name, choose, examples),
      draftButtons(page, workspace, choose),
      example && !isAnotherProtocol(draft) && el("p", "muted", prose(example.purpose)),
      scriptForm(page, workspace),
    );
    const watched = el(
      "div",
      "stack",
      whenReady(() => lastRun(page, draft)),
    );
    return el("div", "halves playground", protocol, watched);
  }
  return [el("h1", {}, "Playground"), whenReady(halves)];
}

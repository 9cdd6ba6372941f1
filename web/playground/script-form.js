// The editor, its buttons, and all else that a run's request has.

import { post } from "../core/api.js";
import { isUnsaved } from "../core/storage.js";
import { el } from "../core/view.js";
import { graphFields, graphInWords } from "../forms/graph-form.js";
import { runOptionFields } from "../forms/run-options.js";
import { schemaFields } from "../forms/schema-form.js";
import { postJob, runSweep } from "../forms/submit.js";
import { REWOUND } from "../replay/replay.js";
import { followJob } from "../result/live.js";
import { Actions } from "../ui/actions.js";
import { button, menu } from "../ui/controls.js";
import { folded, isLive } from "../ui/elements.js";
import { counted } from "../ui/format.js";
import { notice } from "../ui/notice.js";
import { checkOf, contentOf, readDraft, readProtocol, RUN_SECONDS, storedName } from "./drafts.js";
import { canGrow, STAND_IN, sweepOverSize, TRIAL_SECONDS } from "./growth.js";
import { interfaceAtAGlance } from "./interface.js";
import { revealRun } from "./last-run.js";
import { modelRow } from "./model-row.js";
import { familyMenu, search } from "./search.js";
import { faultsOf, sourceTabs } from "./sources.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json } from "../core/types.js"
 * @import { Task } from "../ui/actions.js"
 * @import { Draft } from "./drafts.js"
 * @import { Workspace } from "./workspace.js"
 */

/** @param {Page} page @param {Workspace} workspace @param {boolean} isRunning */
function controlsOf(page, { draft, schema, generators }, isRunning) {
  const actions = new Actions(page, "run", contentOf(draft));
  const offer = page.local("stand-in", () => ({ content: "" }));
  const fruitless = page.local("fruitless search", () => ({ content: "", sentences: [""] }));
  /** @param {Json} request @param {Omit<NonNullable<Draft["run"]>, "id">} about @param {Task} task */
  async function watch(request, about, task) {
    const { id } = await postJob({ ...request, trace: true }, task);
    // Nobody would watch the earlier run any more.
    if (isRunning && draft.run) post("/jobs/{id}/cancel", { id: draft.run.id }).catch(() => {});
    draft.run = { ...about, id };
    revealRun(page, id);
    page.adjust(REWOUND);
  }
  /** @param {Task} task */
  const run = (task) =>
    watch(readDraft(draft, schema, generators, RUN_SECONDS), { content: contentOf(draft) }, task);
  /** @param {Task} task */
  async function refute(task) {
    const content = contentOf(draft);
    fruitless.content = "";
    const job = readProtocol(draft, schema, RUN_SECONDS);
    const { counterexample, verdict, warnings } = await search(job, draft, generators, task);
    if (!counterexample) {
      const sentences = [`The search found ${verdict}.`, ...warnings];
      return Object.assign(fruitless, { content, sentences });
    }
    const { nodes, edges, request } = counterexample;
    const size = `${counted(nodes, "node")} and ${counted(edges, "edge")}`;
    const found = counterexample.error === "checker_error" ? undefined : size;
    return watch(request, { content, found }, task);
  }
  /** @param {Task} task @param {Json} [generator] */
  function sweep(task, generator) {
    const request = readDraft(draft, schema, generators, TRIAL_SECONDS);
    return runSweep(page, sweepOverSize(request, generator ?? request.graph.generator), task);
  }
  const grows = draft.graph.source === "Generator" && canGrow(draft.graph.generator.name);
  const sweepButton = grows
    ? actions.button("Sweep over n", sweep)
    : button("Sweep over n", () => (offer.content = contentOf(draft)));
  const standIn = {
    label: "Sweep over random 4-regular graphs",
    work: (/** @type {Task} */ task) => sweep(task, STAND_IN),
  };
  const question = `This graph has no size to vary. Choose a generator such as \`gnp\` or \`grid\`, or sweep over other graphs than this one.`;
  return {
    actions,
    run,
    sweepButton,
    searchButton: actions.button("Find a counterexample", refute),
    remarks: [
      offer.content === contentOf(draft) && notice(page, "remark", question, [standIn]),
      fruitless.content === contentOf(draft) &&
        fruitless.sentences.map((sentence) => notice(page, "remark", sentence)),
    ],
  };
}

/** @param {Page} page @param {Workspace} workspace */
export function scriptForm(page, workspace) {
  const { name, draft, generators, schema, checks } = workspace;
  const job = draft.run && followJob(page, draft.run.id).value;
  const { actions, run, sweepButton, searchButton, remarks } = controlsOf(
    page,
    workspace,
    Boolean(job && isLive(job)),
  );
  const isCurrent = draft.run?.content === contentOf(draft);
  const faults = faultsOf(actions.error, job && isCurrent ? job : undefined);

  const check = menu(
    [["", "none"], ...checks],
    checkOf(draft),
    (chosen) => (draft.check = chosen),
    { name: "check" },
  );
  const buttons = el(
    "div",
    "row",
    el("button", "primary", "Run"),
    el("label", "check", "Check", check),
    sweepButton,
  );
  /** @param {KeyboardEvent} event */
  function onkeydown({ key, ctrlKey, metaKey }) {
    if (key === "Enter" && (ctrlKey || metaKey)) void actions.run(run);
  }
  const form = actions.form(
    run,
    sourceTabs(page, name, draft, faults),
    buttons,
    el("div", "row", searchButton, familyMenu(draft)),
    modelRow(draft.options),
    isUnsaved(storedName(name)) &&
      el("p", "warning", "This browser does not let the draft be kept."),
    actions.notices(),
    remarks,
    interfaceAtAGlance(),
    folded(`Graph: ${graphInWords(draft.graph)}`, graphFields(page, generators, draft.graph)),
    folded("Arguments and inputs", schemaFields(schema, draft.params)),
    folded("Seed, network and limits", runOptionFields(draft.options, RUN_SECONDS)),
  );
  return el("div", { key: name, onkeydown }, form);
}

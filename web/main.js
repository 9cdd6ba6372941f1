// Shows the view that the address names.

import { ApiError, hasKey, latestOnly, setKey } from "./api.js";
import { card, el, field, prose } from "./dom.js";
import { compareView } from "./pages/compare.js";
import { experimentsView } from "./pages/experiments.js";
import { graphsView } from "./pages/graphs.js";
import { jobView } from "./pages/job.js";
import { jobsView } from "./pages/jobs.js";
import { newJobView } from "./pages/new-job.js";
import { playgroundView } from "./pages/playground.js";
import { sweepView } from "./pages/sweep.js";
import { sweepsView } from "./pages/sweeps.js";
import { themeSwitch } from "./theme.js";

/** By the address's first part and its number of ids. @type {Map<string, import("./types.js").View>} */
const VIEWS = new Map([
  ["jobs/0", jobsView],
  ["jobs/1", jobView],
  ["compare/2", compareView],
  ["graphs/0", graphsView],
  ["sweeps/0", sweepsView],
  ["sweeps/1", sweepView],
  ["experiments/0", experimentsView],
  ["playground/0", playgroundView],
]);

function keyForm() {
  const key = el("input", {
    type: "password",
    name: "key",
    required: true,
    autocomplete: "off",
    pattern: "[!-~]+",
  });
  const refused =
    hasKey() && el("p", { className: "error", role: "alert" }, "The server refused that key.");
  const fields = el("div", "fields", field("API key", key, "It is kept until this tab is closed."));
  const form = el(
    "form",
    {},
    card(
      "This server needs its API key",
      fields,
      refused,
      el("div", {}, el("button", "primary", "Continue")),
    ),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    setKey(key.value);
    void show();
  };
  return form;
}

/** @param {Error} error */
function failure(error) {
  if (error instanceof ApiError && error.status === 401) return keyForm();
  return el("p", { className: "error", role: "alert" }, ...prose(error.message));
}

const nextSignal = latestOnly();

async function show() {
  const signal = nextSignal();
  const [section = "", ...ids] = location.hash.split("/").slice(1).map(encodeURIComponent);
  const view = VIEWS.get(`${section}/${ids.length}`) ?? newJobView;
  document.body.classList.add("loading");
  const page = await view(signal, ...ids).catch(failure);
  if (signal.aborted) return;
  document.body.classList.remove("loading");

  for (const link of document.querySelectorAll("nav a"))
    link.ariaCurrent = link.getAttribute("href") === `#/${section}` ? "page" : null;
  const heading = page.querySelector("h1")?.textContent;
  document.title = heading ? `${heading} · Roundwise` : "Roundwise";
  const main = document.querySelector("main");
  main?.replaceChildren(page);
  main?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

document.querySelector("header")?.append(themeSwitch());
addEventListener("hashchange", () => void show());
void show();

// Shows the view that the address names.

import { ApiError, hasKey, setKey } from "./api.js";
import { card, el, field } from "./dom.js";
import { jobView } from "./job.js";
import { compareView, jobsView } from "./jobs.js";
import { newJobView } from "./new-job.js";
import { sweepView, sweepsView } from "./sweeps.js";

/** @param {string} section @param {boolean} hasId @returns {import("./types.js").View} */
function viewOf(section, hasId) {
  if (section === "jobs") return hasId ? jobView : jobsView;
  if (section === "sweeps") return hasId ? sweepView : sweepsView;
  return section === "compare" ? compareView : newJobView;
}

function keyForm() {
  const key = el("input", { type: "password", name: "key", required: true, autocomplete: "off", pattern: "[!-~]+" });
  const refused = hasKey() && el("p", { className: "error", role: "alert" }, "The server refused that key.");
  const fields = el("div", "fields", field("API key", key, "It is kept until this tab is closed."));
  const form = el("form", {}, card("This server needs its API key", fields, refused, el("div", {}, el("button", "primary", "Continue"))));
  form.onsubmit = (event) => {
    event.preventDefault();
    setKey(key.value);
    void show();
  };
  return form;
}

let current = new AbortController();

async function show() {
  current.abort();
  const { signal } = (current = new AbortController());
  const [section = "", ...ids] = location.hash.split("/").slice(1).map(encodeURIComponent);
  const page = await viewOf(section, ids.length > 0)(signal, ...ids).catch((/** @type {Error} */ error) =>
    error instanceof ApiError && error.status === 401 ? keyForm() : el("p", { className: "error", role: "alert" }, error.message),
  );
  if (signal.aborted) return;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.getAttribute("href") === `#/${section}` ? "page" : null;
  const main = document.querySelector("main");
  main?.replaceChildren(page);
  main?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

addEventListener("hashchange", () => void show());
void show();

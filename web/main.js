// Shows the page that the address names.

import { readAddress } from "./core/address.js";
import { ApiError, hasKey, setKey } from "./core/api.js";
import { Page } from "./core/page.js";
import { saveChanges } from "./core/storage.js";
import { el, mount, redraw } from "./core/view.js";
import { compareView } from "./pages/compare.js";
import { experimentsView } from "./pages/experiments.js";
import { graphsView } from "./pages/graphs.js";
import { jobView } from "./pages/job.js";
import { jobsView } from "./pages/jobs.js";
import { newJobView } from "./pages/new-job.js";
import { playgroundView } from "./pages/playground.js";
import { sweepView } from "./pages/sweep.js";
import { sweepsView } from "./pages/sweeps.js";
import { field, textInput } from "./ui/controls.js";
import { card, prose, whenReady } from "./ui/elements.js";
import { themeSwitch } from "./ui/theme.js";

/** By the path's first part and its number of ids. @type {Map<string, import("./core/page.js").View>} */
const VIEWS = new Map([
  ["/0", newJobView],
  ["playground/0", playgroundView],
  ["jobs/0", jobsView],
  ["jobs/1", jobView],
  ["compare/2", compareView],
  ["graphs/0", graphsView],
  ["sweeps/0", sweepsView],
  ["sweeps/1", sweepView],
  ["experiments/0", experimentsView],
]);
const SECTIONS = {
  "": "New job",
  playground: "Playground",
  jobs: "Jobs",
  graphs: "Graphs",
  sweeps: "Sweeps",
  experiments: "Experiments",
};
const UNAUTHORIZED = 401;

let page = openPage();

function openPage() {
  const { path, query } = readAddress();
  return new Page(path, query);
}

function followAddress() {
  const next = openPage();
  if (next.path === page.path) {
    page.query = next.query;
  } else {
    page.leave();
    page = next;
    scrollTo(0, 0);
  }
  redraw();
}

/** @param {string} section */
function header(section) {
  const links = Object.entries(SECTIONS).map(([name, title]) =>
    el("a", { href: `#/${name}`, ariaCurrent: name === section ? "page" : null }, title),
  );
  const icon = el("img", { src: "web/icon.svg", alt: "", width: 24, height: 24 });
  return el(
    "header",
    {},
    el("a", { className: "brand", href: "#/" }, icon, "Roundwise"),
    el("nav", { ariaLabel: "Main" }, links, el("a", { href: "docs/" }, "API")),
    themeSwitch(),
  );
}

function keyForm() {
  const typed = page.local("key", () => ({ key: "" }));
  const input = textInput(typed, "key", { type: "password", required: true, pattern: "[!-~]+" });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    setKey(typed.key);
    page.leave();
    page = openPage();
  }
  const content = [
    el("div", "fields", field("API key", input, "It is kept until this tab is closed.")),
    hasKey() && el("p", { className: "error", role: "alert" }, "The server refused that key."),
    el("div", {}, el("button", "primary", "Continue")),
  ];
  return el("form", { onsubmit }, card("This server needs its API key", content));
}

const noSuchPage = () => [el("h1", {}, "There is no such page")];

/** @param {Error} trouble */
function troubleNotice(trouble) {
  const cause =
    trouble instanceof ApiError
      ? `The server cannot answer now (${trouble.message})`
      : "The server cannot be reached";
  const sentence = `${cause}, so this page may be out of date. It keeps trying, and catches up by itself.`;
  return el("p", { className: "warning banner", role: "alert" }, prose(sentence));
}

function application() {
  saveChanges();
  const [section = "", ...ids] = page.path.split("/").slice(1);
  const view = VIEWS.get(`${section}/${ids.length}`) ?? noSuchPage;
  const content = whenReady(() => view(page, ...ids));
  page.resources.dropUnasked();

  const needsKey = page.resources.all.some(
    ({ error }) => error instanceof ApiError && error.status === UNAUTHORIZED,
  );
  queueMicrotask(nameTheTab);
  const main = el(
    "main",
    {
      key: page.path,
      className: "stack",
      tabIndex: -1,
      onCreate: (main) => main.focus({ preventScroll: true }),
    },
    page.trouble && troubleNotice(page.trouble),
    needsKey ? keyForm() : content,
  );
  return [header(section), main];
}

function nameTheTab() {
  const heading = document.querySelector("h1")?.textContent;
  document.title = heading ? `${heading} · Roundwise` : "Roundwise";
}

// A link fires both events. Back fires only the second where two entries have one address.
addEventListener("hashchange", followAddress);
addEventListener("popstate", followAddress);
addEventListener("focus", () => page.refresh());
// A file that misses its place would take the tab's.
addEventListener(
  "dragover",
  (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
);
addEventListener("drop", (event) => {
  const isOnInput = event.target instanceof HTMLInputElement && event.target.type === "file";
  if (event.dataTransfer?.files.length && !isOnInput) event.preventDefault();
});
mount(/** @type {HTMLElement} */ (document.querySelector("#application")), application);

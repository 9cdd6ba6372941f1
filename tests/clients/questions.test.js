// The questions after a partition: periods, the group around a node, confidence, bridges and attributes.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  api,
  downloaded,
  drawn,
  figure,
  heading,
  hoverUntil,
  input,
  openJob,
  pixels,
  press,
  region,
  scenario,
  see,
} from "./browser.js";

const example = (name) => readFileSync(join(import.meta.dirname, "../../examples", name));
const firstColumn = (within) => within.locator("tbody tr td:first-child").allInnerTexts();

/** Opens a job on the birds at the feeders, whose graph has their species. */
async function openFeeders(page, url, params) {
  const stored = await fetch(`${url}/graphs?name=feeders`, {
    method: "POST",
    body: example("feeders.csv"),
  });
  const { id } = await stored.json();
  await fetch(`${url}/graphs/${id}/attributes`, {
    method: "PUT",
    body: example("feeders-birds.csv"),
  });
  const job = await openJob(page, url, { algorithm: "communities", graph: { id }, params });
  await drawn(page);
  return job;
}

scenario("the picture, the lists and the downloads follow the timeline", {}, async (page, url) => {
  await openFeeders(page, url, {});
  await heading(page, "which has 3 periods");
  const [timeline, explorer] = [region(page, "Timeline"), region(page, "Explorer")];
  const whole = await pixels(explorer);

  await timeline.getByRole("img").click();
  await timeline.getByText("Period 1, 2025-01-29 to 2025-03-03").waitFor();
  await drawn(page);
  assert.notEqual(await pixels(explorer), whole);
  const movers = await firstColumn(region(page, "Who moved"));
  for (const bird of ["R05", "R14", "R18", "R25", "R47"]) assert.ok(movers.includes(bird), bird);
  await see(page, "period");

  await timeline.getByRole("slider").press("ArrowRight");
  await timeline.getByText(/Period 2, .* merged into/).waitFor();
  assert.match((await downloaded(page, "Download CSV")).name, /period-2/);
  const all = await downloaded(page, "Download All periods");
  assert.equal(all.text.trim().split("\n").length, 1 + 3 * 48);

  await press(timeline, "Show the whole trace");
  await heading(page, "which has 3 periods");
  await drawn(page);
  assert.equal(await pixels(explorer), whole);
});

scenario("a click leads to the group around a node, and to its clique", {}, async (page, url) => {
  await openFeeders(page, url, { periods: "none" });
  await (await hoverUntil(region(page, "Explorer"), /^R01\n/)).click();
  await press(page, "The group around this node");
  await heading(page, /^A group of \d+ nodes around R01$/);
  await see(page, "around");

  await (await hoverUntil(region(page, "Explorer"), /^R02\n/)).click();
  await press(page, "Its largest clique");
  await heading(page, /^A clique of \d+ nodes around R02, which is in no larger one$/);
});

scenario("bridges and doubts are listed, and an attribute is tabled", {}, async (page, url) => {
  const job = await openFeeders(page, url, { repeats: 20 });
  for (const [card, sort] of [
    ["Bridges", "inside_share"],
    ["Least sure", "confidence"],
  ]) {
    const { items } = await api(url, `/jobs/${job.id}/nodes?sort=${sort}&limit=1`);
    assert.equal((await firstColumn(region(page, card)))[0], items[0].label);
  }
  await hoverUntil(region(page, "Explorer"), /Confidence 0\.\d/);

  await input(page, "attribute").selectOption("species");
  const table = region(page, "Against an attribute");
  await table.getByRole("columnheader", { name: "coal tit" }).waitFor();
  const counts = await table.locator("td.number").allInnerTexts();
  assert.equal(
    counts.reduce((sum, count) => sum + Number(count), 0),
    48,
  );
  assert.equal(await figure(page, "nodes compared"), "48");
  await see(page, "questions");
});

scenario(
  "jobs on two graphs are compared on the labels that they share",
  { refusals: [422] },
  async (page, url) => {
    const on = async (...pairs) => {
      const request = {
        algorithm: "communities",
        graph: { edges: pairs.map((pair) => [...pair]) },
      };
      return (await api(url, "/jobs?wait=60", request)).id;
    };
    await page.goto(
      `${url}/#/compare/${await on("ab", "bc", "xy")}/${await on("ab", "cx", "xy", "cy", "uv")}`,
    );
    await heading(page, "1 node moved");
    assert.equal(await figure(page, "nodes compared"), "5");
  },
);

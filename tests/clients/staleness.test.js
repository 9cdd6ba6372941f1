// A page never shows what is no longer so.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  api,
  blocks,
  downloaded,
  drawn,
  drop,
  figure,
  heading,
  input,
  markedLines,
  openJob,
  pixels,
  press,
  region,
  run,
  scenario,
  see,
  upload,
  visit,
} from "./browser.js";

const TRIANGLES = "a,b\nb,c\nc,a\nc,d\nd,e\ne,f\nf,d\n";
const TEAMS = "node,team\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n";
const CYCLE = { generator: { model: "cycle", n: 12 }, seed: 1 };

scenario("the headline, scores, address and downloads follow the level", {}, async (page, url) => {
  const job = await openJob(page, url, {
    algorithm: "gather-fit",
    graph: blocks(120, 4, 0.4, 0.02),
  });
  const own = await downloaded(page, "Download CSV");
  const level = job.summary.levels.length - 1;
  const finest = await api(url, `/jobs/${job.id}/result?level=${level}`);

  await page.getByRole("slider", { name: "Level" }).press("End");
  await page.reload();
  await heading(page, `${finest.community_count} communities`);
  await page.locator("dd", { hasText: "…" }).first().waitFor({ state: "detached" });
  assert.equal(Number(await figure(page, "NMI")), Number(finest.quality.nmi.toPrecision(3)));
  const other = await downloaded(page, "Download CSV");
  assert.match(other.name, new RegExp(`gather-fit-level-${level}-${job.id.slice(0, 6)}\\.csv$`));
  assert.notEqual(other.text, own.text);
  await see(page, "level");

  await page.goBack();
  await heading(page, /^4 communities$/);
  assert.equal(await figure(page, "NMI"), "1");
});

scenario("each of two compared jobs shows its own edges", {}, async (page, url) => {
  const found = await api(url, "/jobs?wait=60", { algorithm: "hamiltonian-cycle", graph: CYCLE });
  // The edges of an answer are the only lines of two pixels.
  await page.addInitScript(() => {
    const { lineTo } = CanvasRenderingContext2D.prototype;
    window.markedEdges = new Map();
    CanvasRenderingContext2D.prototype.lineTo = function (x, y) {
      if (this.lineWidth === 2) window.markedEdges.set(this, true);
      lineTo.call(this, x, y);
    };
  });
  const graph = { id: found.graph_id };
  const edges = [["0", "1"]];
  const partition = await api(url, "/jobs?wait=60", { algorithm: "communities", graph });
  const claim = await api(url, "/jobs?wait=60", {
    algorithm: "verify-cycle",
    params: { edges },
    graph,
  });
  for (const [other, pictures] of [
    [partition, 1],
    [claim, 2],
  ]) {
    await page.goto(`${url}/#/compare/${found.id}/${other.id}`);
    await page.reload();
    await region(page, "B").locator(".canvas[aria-busy=false]").waitFor();
    await pixels(region(page, "B"));
    assert.equal(await page.evaluate(() => window.markedEdges.size), pictures);
  }
  await see(page, "compare-cycles");
});

scenario("a truth goes with its graph, and any file can be removed", {}, async (page, url) => {
  await drop(page, ["truth.csv", TEAMS], ["first.csv", TRIANGLES]);
  await run(page);
  assert.ok(await figure(page, "NMI"));

  await page.goBack();
  await drop(page, ["second.csv", `${TRIANGLES}a,f\n`]);
  await page.getByText("Removed with the earlier graph").waitFor();
  await run(page);
  await page.getByText("second.csv: 6 nodes, 8 edges").waitFor();
  assert.equal((await api(url, "/graphs")).items[0].has_truth, false);

  await page.goBack();
  await press(page, "Remove second.csv");
  await run(page);
  await page.getByText("Choose a graph file first").waitFor();
});

scenario(
  "a file that has changed on disk is never run as it was",
  { refusals: ["net::"] },
  async (page) => {
    const folder = mkdtempSync(join(tmpdir(), "roundwise-"));
    const file = join(folder, "edited.csv");
    writeFileSync(file, TRIANGLES);
    await page.setInputFiles("[name=file]", file);
    await run(page);
    await page.getByText("6 nodes, 7 edges").waitFor();

    await page.goBack();
    await drawn(page);
    writeFileSync(file, `${TRIANGLES}f,g\n`);
    await run(page);
    await page.locator(".error", { hasText: "Choose edited.csv again" }).waitFor();
    await page.setInputFiles("[name=file]", file);
    await run(page);
    await page.getByText("7 nodes, 8 edges").waitFor();
    rmSync(folder, { recursive: true });
  },
);

scenario("roles keep the header's warning, and Run uses those on the screen", {}, async (page) => {
  await upload(page, "mates.csv", "Pupil,Deskmate\na,b\nb,c\nc,a\nc,d\n");
  const warning = page.getByRole("button", { name: "Read it with header=true" });
  await warning.waitFor();
  const role = (place) => page.getByLabel(/^Role of/).nth(place);
  await role(1).selectOption("source");
  await run(page);
  await page.getByText("Choose the column of the target first").waitFor();
  await role(0).selectOption("target");
  await drawn(page);
  await warning.click();
  await page.getByLabel("Role of Deskmate").waitFor();
  await see(page, "roles");
  await run(page);
  await page.getByText("mates.csv: 4 nodes, 4 edges").waitFor();
});

scenario("two tabs and a job opened for changes lose no draft", {}, async (page, url) => {
  const second = await page.context().newPage();
  await second.goto(`${url}/#/playground?draft=flooding`);
  await visit(page, "Playground");
  await input(page, "script").fill("-- first tab");
  await input(second, "script").fill("-- second tab");
  await page.reload();
  assert.equal(await input(page, "script").inputValue(), "-- first tab");
  await second.selectOption("[name=example]", "luby");
  assert.equal(await input(second, "script").inputValue(), "-- first tab");
  await input(page, "script").fill("-- again");
  await second.locator(".lines", { hasText: "-- again" }).waitFor();

  const script = (value) => ({
    algorithm: "script",
    params: { source: `function run() return ${value} end` },
    graph: CYCLE,
  });
  const first = await openJob(page, url, script(1));
  await press(page, "Run again with changes");
  await input(page, "script").fill("-- edited");
  await openJob(page, url, script(2));
  await press(page, "Run again with changes");
  await heading(page, "The nodes returned 1 distinct value");
  assert.match(await input(page, "script").inputValue(), /return 2/);
  await page.selectOption("[name=example]", `job-${first.id}`);
  assert.equal(await input(page, "script").inputValue(), "-- edited");

  await visit(page, "New job");
  await page.selectOption("[name=algorithm]", "cdrw");
  await openJob(page, url, { algorithm: "bfs", graph: CYCLE });
  await press(page, "Run again with changes");
  await input(page, "n").waitFor();
  await visit(page, "New job");
  await page.locator(".drop").waitFor();
  assert.equal(await input(page, "algorithm").inputValue(), "cdrw");
});

scenario("a draft that release 0.2.0 kept is still there", {}, async (page) => {
  const luby = {
    algorithm: "script",
    params: { source: "-- mine", check: "leader" },
    graph: CYCLE,
  };
  await page.evaluate(
    (drafts) => localStorage.setItem("roundwise-drafts", drafts),
    JSON.stringify({ chosen: "luby", requests: { luby } }),
  );
  await visit(page, "Playground");
  assert.equal(await input(page, "script").inputValue(), "-- mine");
  assert.equal(await input(page, "check").inputValue(), "leader");
  await press(page, "Reset");
  await page.reload();
  assert.match(await input(page, "script").inputValue(), /Luby/);
});

scenario("a reload asks for a chosen file, and runs on no other graph", {}, async (page, url) => {
  await visit(page, "Playground");
  await page.getByText(/^Graph: regular/).click();
  await page.getByRole("radio", { name: "File" }).check();
  await upload(page, "mine.csv", TRIANGLES);
  await page.reload();
  await page.getByText("Graph: mine.csv").waitFor();
  await press(page, "Run");
  await page.locator(".error", { hasText: "Choose mine.csv again" }).waitFor();
  assert.deepEqual((await api(url, "/jobs")).items, []);
});

scenario("a verdict, a mark and a check stand only beside their own script", {}, async (page) => {
  await visit(page, "Playground");
  const script = input(page, "script");
  const broken = (await script.inputValue()).replace("value = mine", "value = -1");
  await script.fill(broken);
  await press(page, "Run");
  await heading(page, /failed with script_error/);
  assert.equal((await markedLines(page)).length, 1);
  assert.equal(await input(page, "check").inputValue(), "independent-set");

  await script.fill("function run(node)\n\treturn node.id\nend");
  await page.getByText("have changed since the last run").waitFor();
  assert.equal(await region(page, "Answer").count(), 0);
  assert.deepEqual(await markedLines(page), []);
  assert.equal(await input(page, "check").inputValue(), "");

  await script.fill(broken);
  await heading(page, /failed with script_error/);
  await page.selectOption("[name=example]", "flooding");
  await page.getByText("Run the script to watch it here").waitFor();
  assert.equal(await input(page, "check").inputValue(), "distances");
});

scenario(
  "pages catch up after a restart, and lists by themselves",
  { refusals: ["net::"] },
  async (page, url, server) => {
    const endless = { algorithm: "random-walk", params: { steps: 1e9 }, graph: CYCLE };
    const list = await page.context().newPage();
    await list.goto(`${url}/#/jobs`);
    await list.getByText("There are no jobs yet").waitFor();
    const job = await api(url, "/jobs", endless);
    const sweep = await api(url, "/sweeps", { job: endless, trials: 1 });
    await list.locator(".status.running").waitFor();
    const ofSweep = await page.context().newPage();
    await ofSweep.goto(`${url}/#/sweeps/${sweep.id}`);
    await ofSweep.getByText("0 of 1 trial.").waitFor();
    await page.goto(`${url}/#/jobs/${job.id}`);
    await page.locator(".status.running").waitFor();

    await server.stop();
    for (const tab of [page, list, ofSweep])
      await tab.locator(".status", { hasText: "unknown" }).waitFor();
    await press(page, "Cancel");
    await page.locator(".error", { hasText: "could not be reached" }).waitFor();
    await see(page, "cut-off");
    await server.restart();
    await api(url, `/jobs/${job.id}/cancel`, {});
    await api(url, `/sweeps/${sweep.id}/cancel`, {});
    for (const tab of [page, list, ofSweep]) await tab.locator(".status.cancelled").waitFor();
    await page.locator(".banner").waitFor({ state: "detached" });
  },
);

scenario(
  "a job's page outlasts a busy server, and notices its deletion",
  { refusals: [503, 404] },
  async (page, url) => {
    const { id } = await openJob(page, url, { algorithm: "bfs", graph: CYCLE });
    const problem = { status: 503, json: { code: "interrupted", detail: "it is shutting down" } };
    await page.route(/\?wait=/, (route) => route.fulfill(problem), { times: 2 });
    await page.locator(".banner", { hasText: "it is shutting down" }).waitFor();
    await heading(page, "12 nodes reached");
    await page.locator(".banner").waitFor({ state: "detached" });
    await fetch(`${url}/jobs/${id}`, { method: "DELETE" });
    await page.getByText("There is no job with the id").waitFor();
  },
);

scenario("a long list gives more on request, and keeps up", {}, async (page, url) => {
  const store = (name) => api(url, `/graphs?name=${name}`, { edges: [["a", "b"]] });
  for (let number = 0; number < 52; number += 1) await store(`g${number}`);
  await visit(page, "Graphs");
  await press(page, "Show older graphs");
  await page.getByRole("cell", { name: /^g0 / }).waitFor();
  await store("newest");
  await page.getByRole("cell", { name: /^newest / }).waitFor();
  assert.equal(await page.locator("tbody tr").count(), 53);
});

scenario("a copy of a draft is one of its own", {}, async (page) => {
  await visit(page, "Playground");
  await input(page, "script").fill("-- first");
  await press(page, "Save a copy");
  await page.waitForURL(/own-mine/);
  await input(page, "script").fill("-- second");
  await page.reload();
  assert.equal(await input(page, "script").inputValue(), "-- second");
  await page.goBack();
  assert.equal(await input(page, "script").inputValue(), "-- first");
  await press(page, "Save a copy");
  await page.getByText("There is a draft called mine already").waitFor();
});

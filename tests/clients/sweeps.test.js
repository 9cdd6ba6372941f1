// A figure shows its claim, and a sweep runs the rows that were meant.

import assert from "node:assert/strict";
import test from "node:test";
import { format, formatterFor } from "../../web/ui/format.js";
import { api, downloaded, heading, input, press, region, scenario, see, visit } from "./browser.js";

const column = (within, place) => within.locator(`tbody td:nth-child(${place})`).allInnerTexts();

test("a column's numbers get the digits that tell them apart", () => {
  const written = (values) => values.map(formatterFor(values));
  assert.deepEqual(written([0.1001, 0.1002]), ["0.1001", "0.1002"]);
  assert.deepEqual(written([20000.25, 20000.5, 7]), ["20,000", "20,001", "7"]);
  assert.deepEqual(written([0.1 + 0.2, 0.3, 1 / 3]), ["0.3", "0.3", "0.333"]);
  assert.equal(format(0.99996), "0.99996");
});

scenario("an experiment opens on its claim, from the list too", {}, async (page) => {
  await visit(page, "Experiments");
  const card = page.getByRole("article", { name: "k-machine", exact: true });
  await card.getByLabel("Trials").fill("1");
  await press(card, "Run");
  await page.getByText("12 of 12 trials").waitFor();
  await visit(page, "Sweeps");
  await page.getByRole("link", { name: /^k-machine rounds/ }).click();
  const claimed = page.getByRole("img", { name: "machine_rounds against network.machines" });
  await claimed.waitFor();
  assert.match(
    await page.getByRole("note").innerText(),
    /fall like k\^−2[^]*A slope from −2 to −1/,
  );
  await see(page, "claim");
  const { name, text } = await downloaded(page, "Download the figure");
  assert.match(name, /machine-rounds-by-machines.*\.svg$/);
  assert.match(text, /^<svg[^]*machine_rounds/);

  await page.getByLabel("Up").selectOption("messages");
  await page.reload();
  await page.getByRole("img", { name: "messages against network.machines" }).waitFor();
  await press(page, "Show the figure that does");
  await claimed.waitFor();
});

scenario("rows and failures show while a sweep runs", {}, async (page, url) => {
  const vary = [
    { "params.steps": 5, "graph.generator.p": 0.1001 },
    { "params.steps": 50, "graph.generator.p": 0.1002, "limits.rounds_to_halt": 9 },
    { "params.steps": 1e9, "graph.generator.p": 0.1003 },
  ];
  const job = { algorithm: "random-walk", graph: { generator: { model: "gnp", n: 100 } } };
  const { id } = await api(url, "/sweeps", { job, vary, trials: 1, seed: 1 });
  await page.goto(`${url}/#/sweeps/${id}`);
  await page.getByText("2 of 3 trials.").waitFor();
  assert.deepEqual(await column(region(page, "Means"), 2), ["0.1001", "0.1002", "0.1003"]);
  await page.getByRole("button", { name: "Trial 1" }).waitFor();
  assert.match(await page.locator("main > :nth-child(2)").innerText(), /1 of 2 trials failed/);
  await see(page, "running-sweep");
  await press(page, "Cancel");
  await page.locator(".status.cancelled").waitFor();
});

scenario("Vary shows its rows first, and refuses a path twice", {}, async (page, url) => {
  await visit(page, "Sweeps");
  await input(page, "algorithm").selectOption("bfs");
  await input(page, "model").selectOption("path");
  await input(page, "first-values").fill("100 200");
  assert.deepEqual(await column(region(page, "Rows"), 1), ["100", "200"]);
  await input(page, "second").selectOption("graph.generator.n");
  await input(page, "second-values").fill("300");
  await press(page, "Run the sweep");
  await page.getByText("is chosen twice").nth(1).waitFor();
  assert.deepEqual((await api(url, "/sweeps")).items, []);

  await input(page, "second").selectOption("params.source");
  await input(page, "second-values").fill("007, 8");
  assert.deepEqual(await column(region(page, "Rows"), 2), ["007", "8", "007", "8"]);
  await input(page, "second-values").fill("7, 8");
  await input(page, "name").fill("Paths");
  await page.getByText("4 rows of 10 trials, 40 in all").waitFor();
  await see(page, "vary");
  await press(page, "Run the sweep");
  await heading(page, "Paths");
  await page.getByText("40 of 40 trials").waitFor();
});

scenario("a sweep over n asks before it takes other graphs", {}, async (page, url) => {
  await page.goto(`${url}/#/playground?draft=bellman-ford`);
  await press(page, "Sweep over n");
  await page.getByText("has no size to vary").waitFor();
  assert.deepEqual((await api(url, "/sweeps")).items, []);
  await page.selectOption("[name=example]", "flooding");
  await press(page, "Sweep over n");
  await heading(page, "script over the sides of a grid");
});

scenario(
  "a complete graph grows too, and keeps the model and the inputs",
  {},
  async (page, url) => {
    await page.goto(`${url}/#/playground?draft=flood-set`);
    await press(page, "Sweep over n");
    await heading(page, "script over n, on complete graphs");
    await page.getByText("30 of 30 trials").waitFor();
    const [{ id }] = (await api(url, "/sweeps")).items;
    const { rows } = await api(url, `/sweeps/${id}`);
    assert.deepEqual(
      rows.map((row) => row.success_rate),
      [1, 1, 1, 1, 1, 1],
    );
  },
);

scenario("a sweep takes stored graphs by their names", {}, async (page, url) => {
  const store = (name, n) => api(url, `/graphs?name=${name}`, { generator: { model: "cycle", n } });
  const { id } = await store("ring", 5);
  await store("hoop", 9);
  await visit(page, "Sweeps");
  await page.getByLabel("Stored", { exact: true }).check();
  await input(page, "graph").selectOption(id);
  await input(page, "first").selectOption("graph.id");
  await input(page, "first-values").fill("ring, hoop");
  await press(page, "Run the sweep");
  await page.getByText("20 of 20 trials").waitFor();
  assert.deepEqual(await column(region(page, "Means"), 1), ["ring", "hoop"]);
});

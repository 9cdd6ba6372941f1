// A checker, the search for a counterexample, and a fitted law, from the playground.

import assert from "node:assert/strict";
import {
  downloaded,
  figure,
  heading,
  input,
  markedLines,
  press,
  region,
  scenario,
  see,
} from "./browser.js";

const tab = (page, name) => page.getByRole("tab", { name }).click();

async function replaceIn(page, name, right, wrong) {
  await input(page, name).fill((await input(page, name).inputValue()).replace(right, wrong));
}

scenario(
  "a checker has a tab, where its faults are marked",
  { refusals: [422] },
  async (page, url) => {
    await page.goto(`${url}/#/playground?draft=dominating-set`);
    await press(page, "Run");
    await heading(page, "The answer passes its checker");
    assert.equal(await figure(page, "picks.sum"), "50");
    assert.ok(Number(await figure(page, "check.size")) > 1);

    await tab(page, "Checker");
    await input(page, "checkers").selectOption("vertex-cover");
    await press(page, "Run");
    await heading(page, "The answer fails its checker");
    await page.getByText("The rings mark the counterexample.").waitFor();
    await see(page, "checker");

    for (const fault of ["graph:neighbours(-1)", "end end"]) {
      await input(page, "checker").fill(`function check(graph)\n\n${fault}\nend`);
      await tab(page, "Protocol");
      await press(page, "Run");
      await input(page, "checker").waitFor();
      assert.deepEqual(await markedLines(page), [3]);
    }
  },
);

scenario("one button finds the smallest graph on which a script fails", {}, async (page, url) => {
  await page.goto(`${url}/#/playground?draft=flood-set`);
  await press(page, "Find a counterexample");
  await page
    .getByText(/found none in \d+ runs on unweighted complete graphs .* no proof/)
    .waitFor();

  await replaceIn(page, "script", "= 1, args.f + 1", "= 1, args.f");
  await press(page, "Find a counterexample");
  await page.getByText("the search found: 4 nodes and 6 edges").waitFor();
  await region(page, "Answer").getByText("The checker draws these inputs").waitFor();
  await region(page, "Answer").getByText("The seed draws these crashes").waitFor();
  await region(page, "Replay").getByText("The rings mark the counterexample.").waitFor();
  await see(page, "counterexample");

  await page.goto(`${url}/#/sweeps`);
  await page.getByRole("link", { name: "search for a counterexample" }).first().click();
  await press(page, "Replay it");
  await heading(page, "The answer fails the check");
});

scenario("a counterexample shows its weights", {}, async (page, url) => {
  await page.goto(`${url}/#/playground?draft=bellman-ford`);
  await replaceIn(page, "script", "announced = distance", "announced = 0");
  await press(page, "Find a counterexample");
  await page.getByText("the search found: 4 nodes").waitFor();
  await region(page, "Replay").getByLabel("Node", { exact: true }).fill("0");
  await region(page, "Weights")
    .getByText(/^to \d$/)
    .first()
    .waitFor();
  await see(page, "weighted-counterexample");
});

scenario("a fault that needs luck is still shown on the smallest graph", {}, async (page, url) => {
  await page.goto(`${url}/#/playground?draft=blank`);
  await input(page, "script").fill("function run(node) assert(node:random(300) > 0) end");
  await press(page, "Find a counterexample");
  await page.getByText("the search found: 2 nodes and 1 edge").waitFor();
});

scenario("a sweep's page fits a law to a measure of the script's own", {}, async (page, url) => {
  await page.goto(`${url}/#/playground?draft=dominating-set`);
  await press(page, "Sweep over n");
  await page.getByText("30 of 30 trials").waitFor();
  await page.getByLabel("Up").first().selectOption("picks.sum");
  await page.getByLabel("Fitted law").selectOption("power");
  await region(page, "Fits").getByText("1.00 to 1.00").waitFor();
  await page.getByText("Title and labels").click();
  await input(page, "y_label").fill("picks in all");
  await see(page, "fit");
  const { text } = await downloaded(page, "Download it for print");
  assert.match(text, /picks in all[^]*<desc>/);
});

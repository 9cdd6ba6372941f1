// Three users, each from the first page to what they came for.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  api,
  downloaded,
  drop,
  markedLines,
  figure,
  heading,
  hoverUntil,
  input,
  press,
  region,
  scenario,
  see,
  visit,
} from "./browser.js";

const DATA = process.env.ROUNDWISE_TEST_DATA;

scenario(
  "an analyst finds a character, reads her community and downloads GEXF",
  { skip: !DATA && "needs ROUNDWISE_TEST_DATA" },
  async (page, url) => {
    const name = "asoiaf-book1-edges.csv";
    await drop(page, [name, readFileSync(join(DATA, "formats", name), "utf8")]);
    assert.equal(await page.getByLabel("Role of weight").inputValue(), "weight");
    await page.getByText("Seed, network and limits").click();
    await input(page, "seed").fill("1");
    await see(page, "new-job");
    await press(page, "Run");
    await heading(page, /^\d+ communities$/);
    await page.getByRole("cell", { name: /Eddard-Stark/ }).waitFor();
    await see(page, "job");

    const sidebar = page.getByRole("complementary", { name: "Nodes" });
    await page.getByRole("searchbox").fill("daenerys");
    await sidebar.getByText("1 match").waitFor();
    await sidebar.getByRole("button", { name: /Daenerys-Targaryen/ }).click();
    await sidebar.getByText("21 neighbours").waitFor();
    await see(page, "node");
    await sidebar.getByRole("button", { name: /see its members/ }).click();
    await sidebar.getByText(/\d+ members/).waitFor();

    const { communities } = await api(
      url,
      `${new URL(page.url()).hash.slice(1).split("?")[0]}/result`,
    );
    const hers = communities.find((members) => members.includes("Daenerys-Targaryen"));
    assert.deepEqual((await sidebar.locator(".name").allTextContents()).sort(), hers.toSorted());
    assert.ok(hers.includes("Drogo") && !hers.includes("Jon-Snow"));

    assert.match(
      (await downloaded(page, "Download GEXF")).text,
      /<gexf[^]*title="community"[^]*Daenerys-Targaryen/,
    );
  },
);

scenario(
  "a student breaks Luby's algorithm, mends it and steps through it",
  { refusals: [422] },
  async (page) => {
    await visit(page, "Playground");
    const script = input(page, "script");
    const luby = await script.inputValue();
    async function runWith(right, wrong) {
      assert.ok(luby.includes(right));
      await script.fill(luby.replace(right, wrong));
      await press(page, "Run");
    }
    const lineOf = (text) => luby.split("\n").findIndex((line) => line.includes(text)) + 1;

    await runWith("wins = false", "wins = = false");
    await page.getByText("cannot be read").waitFor();
    assert.deepEqual(await markedLines(page), [lineOf("wins = false")]);
    await runWith("value = mine", "value = -1");
    await heading(page, /failed with script_error/);
    assert.deepEqual(await markedLines(page), [lineOf("value = mine")]);
    await see(page, "playground-error");

    await runWith("wins = false", "wins = true");
    await heading(page, /fails the check independent-set/);
    assert.match(await region(page, "Answer").locator(".warning").textContent(), /both/);
    await page.getByText("The rings mark the counterexample").waitFor();
    await see(page, "counterexample");
    await page.reload();
    assert.match(await script.inputValue(), /\twins = true/);

    await runWith("wins = false", "wins = false");
    await heading(page, /passes the check independent-set/);
    const replay = region(page, "Replay");
    await replay.getByText("Round 1 of").waitFor();
    assert.match((await hoverUntil(replay, /^draw/)).tip, /value = \d+\n\d+ → \d+, 33 bits/);
    await replay.getByLabel("Node", { exact: true }).fill("0");
    const sent = await region(page, "Outbox").getByRole("listitem").count();
    await region(page, "State").getByText("shown nothing yet").waitFor();
    await press(replay, "Next");
    await replay.getByText("Round 2 of").waitFor();
    assert.ok(sent > 0);
    assert.equal(await region(page, "Inbox").getByRole("listitem").count(), sent);
    await press(replay, "Next");
    await see(page, "playground");
    await replay.getByRole("combobox", { name: "Rounds" }).selectOption("20");
    await press(replay, "Play");
    await replay
      .getByText(`The end, after ${await figure(page, "rounds to halt")} rounds`)
      .waitFor();
    await region(page, "State").getByText("member").waitFor();

    await press(page, "Sweep over n");
    await page.getByRole("img", { name: "rounds_to_halt against graph.generator.n" }).waitFor();
  },
);

scenario("a researcher runs an experiment and opens one trial", {}, async (page, url) => {
  await visit(page, "Experiments");
  const card = page.getByRole("article", { name: "near-clique-claim-1" });
  await card.getByLabel("Trials").fill("2");
  await card.getByLabel("Up to n").selectOption("500");
  await see(page, "experiments");
  await press(card, "Run");
  await page.getByText("8 of 8 trials").waitFor();
  await page.getByRole("button", { name: "Trial 5" }).waitFor();
  await see(page, "sweep");

  const trial = (await api(url, `${new URL(page.url()).hash.slice(1).split("?")[0]}/trials`))
    .items[5];
  await press(page, "Trial 5");
  await page.getByText(`Seed\u00a0${trial.seed}`).waitFor();
  assert.equal(await figure(page, "bits"), trial.bits.toLocaleString("en"));
  await see(page, "trial");
});

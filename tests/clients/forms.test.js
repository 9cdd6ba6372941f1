// Choosing a file, describing a job or a sweep, and managing what is stored.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import test from "node:test";
import { parsed, parsedList } from "../../web/forms/parsing.js";
import {
  api,
  figure,
  heading,
  input,
  openJob,
  press,
  run,
  scenario,
  see,
  upload,
  visit,
  WOODLAND,
} from "./browser.js";

const count = async (url, path) => (await api(url, path)).items.length;

test("numbers are read as people write them", () => {
  assert.deepEqual(["1,000", "1 000 000", ".5", "1e3", "0,5", "abc"].map(parsed), [
    1000,
    1e6,
    0.5,
    1000,
    "0,5",
    "abc",
  ]);
  const lists = [
    "1,000, 2,000",
    "100,200,300",
    "1,000,2,000",
    "0.1,0.2, 0.3",
    "bfs, cdrw",
    '"a,b", 2',
    "100 200",
    "1 000 2 000",
    "1,500; 2,500",
    "Ann Lee; Bo",
  ];
  assert.deepEqual(
    lists.map((text) => parsedList(text)),
    [
      [1000, 2000],
      [100, 200, 300],
      [1000, 2000],
      [0.1, 0.2, 0.3],
      ["bfs", "cdrw"],
      ["a,b", 2],
      [100, 200],
      [1000, 2000],
      [1500, 2500],
      ["Ann Lee", "Bo"],
    ],
  );
  for (const text of ["100,200, 400", "64,128 256,512"])
    assert.throws(() => parsedList(text), /could be one number or several/);
});

scenario("roles are picked, and a node table and a truth go beside the file", {}, async (page) => {
  await upload(page, "calls.csv", "from,to,via\na,b,x\nb,c,x\nc,a,y\nd,e,y\ne,f,z\nf,d,z\n");
  await page.getByLabel("Role of via").selectOption("target");
  await page.waitForFunction(
    () => document.querySelector("[name=columns]").value === "source,_,target",
  );
  await page.getByLabel("Role of to").selectOption("target");
  await page.waitForFunction(
    () => document.querySelector("[name=columns]").value === "source,target,_",
  );
  await page.getByText("A node table, or known communities").click();
  await upload(
    page,
    "people.csv",
    "id,team\na,red\nb,red\nc,red\nd,blue\ne,blue\nf,blue\n",
    "table",
  );
  await input(page, "column").fill("team");
  await run(page);
  await page.getByRole("cell", { name: "team: blue (100%)" }).waitFor();
  assert.equal(await figure(page, "NMI"), "1");

  await page.goBack();
  await page.getByLabel("Role of via").waitFor();
  assert.equal(await input(page, "column").inputValue(), "team");
});

scenario("an ambiguous file is one click from each of its readings", {}, async (page) => {
  await upload(page, "odd.txt", "0.5 a b\n1.5 b c\n2.25 c a\n");
  await page.getByText("more than one way").waitFor();
  await see(page, "ambiguous");
  await page
    .locator(".preview")
    .getByRole("button", { name: /weight/ })
    .first()
    .click();
  await page.getByText("Read as delimited").waitFor();
  await run(page);
  await page.getByText("3 nodes, 3 weighted edges").waitFor();
});

scenario("a warning leads the result, with its remedy", {}, async (page) => {
  await upload(page, "gaps.csv", "source,target,weight\na,b,1\nb,c,\nc,a,2\n");
  await run(page);
  await page.locator(".warning code", { hasText: "weight=none" }).waitFor();
  await heading(page, "1 community");
  assert.doesNotMatch(await page.locator("main").textContent(), /`/);
  await see(page, "warning");
  await press(page, "Read it again with weight=none");
  await page.locator(".warning code", { hasText: "weight=none" }).waitFor({ state: "detached" });
  await page.getByText("gaps.csv: 3 nodes, 3 edges").waitFor();
});

scenario("a refusal names its cause and stores nothing", { refusals: [422] }, async (page, url) => {
  const refusal = (text) => page.locator("p.error").getByText(text).waitFor();
  await upload(page, "broken.txt", "1 2\n2 3\n3 4\n5\n4 1\n");
  await run(page);
  await refusal(/line 4/i);
  await see(page, "refusal");

  await page.setInputFiles("[name=file]", WOODLAND);
  await page.getByText("Seed, network and limits").click();
  for (const [text, cause] of [
    ["0", /must be above 0/],
    ["soon", /must be a number/],
  ]) {
    await input(page, "seconds").fill(text);
    await run(page);
    await refusal(cause);
  }
  await input(page, "seconds").fill("1,000");
  await input(page, "resolution").fill("-1");
  await run(page);
  await refusal(/resolution/);
  assert.equal(await count(url, "/graphs"), 0);
  await input(page, "resolution").fill("");
  await run(page);
  await heading(page, "3 communities");
});

scenario("a running job shows progress and is cancelled", {}, async (page) => {
  await page.setInputFiles("[name=file]", WOODLAND);
  await page.selectOption("[name=algorithm]", "random-walk");
  await input(page, "steps").fill("1000000000");
  await run(page);
  await page.getByText(/round [\d,]{3,}/).waitFor();
  await see(page, "progress");
  await press(page, "Cancel");
  await page.locator(".status.cancelled").waitFor();
});

scenario(
  "a sweep on a file is copied as curl without storing it, and then run",
  {},
  async (page, url) => {
    await visit(page, "Sweeps");
    await heading(page, "New sweep");
    await page.getByRole("radio", { name: "File" }).check();
    await page.setInputFiles("[name=file]", WOODLAND);
    await input(page, "second-values").fill("partition-fit, cdrw");
    await input(page, "trials").fill("2");
    await press(page, "Copy as curl");
    await press(page, "Copy as curl");
    assert.equal(await count(url, "/graphs"), 0);
    await see(page, "new-sweep");

    const command = await page.locator("pre").textContent();
    const reply = execFileSync("bash", ["-c", command], { cwd: dirname(WOODLAND), stdio: "pipe" });
    assert.equal(JSON.parse(reply).done, 4);
    await press(page, "Run the sweep");
    await page.getByRole("img", { name: "rounds_to_halt against algorithm" }).waitFor();
  },
);

scenario(
  "a job is run again with changes, and its graph is listed and deleted",
  { refusals: [409] },
  async (page, url) => {
    await openJob(page, url, {
      algorithm: "bfs",
      params: { source: "3" },
      graph: { generator: { model: "path", n: 10 } },
    });
    await press(page, "Run again with changes");
    await input(page, "n").fill("20");
    await run(page);
    await heading(page, "20 nodes reached, to a depth of 16");

    await visit(page, "Graphs");
    await page
      .getByRole("button", { name: /^Delete/ })
      .nth(1)
      .waitFor();
    await see(page, "graphs");
    await page
      .getByRole("button", { name: /^Delete/ })
      .first()
      .click();
    await page
      .getByRole("button", { name: /^Delete/ })
      .nth(1)
      .waitFor({ state: "detached" });
    await visit(page, "Jobs");
    const [{ name }] = (await api(url, "/graphs")).items;
    await page.getByRole("cell", { name: new RegExp(`^${name} `) }).waitFor();
    assert.equal(await count(url, "/jobs"), 1);

    await page.getByRole("link", { name: "bfs" }).click();
    await press(page, "Delete");
    await page.getByText("There are no jobs yet").waitFor();
  },
);

scenario("the API's own page loads nothing from outside", {}, async (page, url) => {
  await page.goto(`${url}/docs/`);
  await page.getByText("Queue a sweep").waitFor();
});

scenario(
  "a job says that it is paused, or that it waits for memory",
  { flags: ["--jobs", "1", "--memory-limit", "256MiB"] },
  async (page, url) => {
    const submit = (memory_mib) =>
      api(url, "/jobs", {
        algorithm: "script",
        params: { source: "function run() while true do end end", memory_mib },
        graph: { generator: { model: "path", n: 4 } },
      });
    const [first, , tooMuch] = [await submit(16), await submit(16), await submit(200)];
    await page.goto(`${url}/#/jobs/${first.id}`);
    await page.getByText("Paused while other work has its turn").waitFor();
    await page.goto(`${url}/#/jobs/${tooMuch.id}`);
    await page.getByText(/It waits for .* of memory/).waitFor();
  },
);

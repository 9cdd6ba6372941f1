// The web client in headless Chromium. Set SCREENSHOTS to a folder to see each view.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test, { after } from "node:test";
import { chromium } from "playwright-core";
import { serve } from "./server.js";

const WOODLAND = join(import.meta.dirname, "../../examples/woodland.csv");
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(() => browser.close());

/** A test that fails on any console error, but for the browser's own line about `refusal`. */
function scenario(name, { flags = [], width = 1280, refusal }, steps) {
  test(name, async (t) => {
    const [url, page, errors] = [await serve(t, ...flags), await browser.newPage({ viewport: { width, height: 800 } }), []];
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => request.url().includes(url) || request.url().startsWith("data:") || errors.push(request.url()));
    await page.goto(url);
    await steps(page, url);
    await page.close();
    assert.deepEqual(errors.filter((error) => !error.includes(`status of ${refusal}`)), []);
  });
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const fill = (page, name, text) => page.locator(`[name="${name}"]:not([type=radio]):visible`).fill(text);
const upload = (page, name, text) => page.setInputFiles("[name=file]", { name, mimeType: "text/csv", buffer: Buffer.from(text) });

async function see(page, view, ...pictures) {
  for (const name of pictures) await page.getByRole("img", { name }).first().evaluate((image) => image.decode());
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${view} overflows`);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${view}.png`), fullPage: true });
}

scenario("a file becomes a picture, a download and a curl command", {}, async (page) => {
  await page.setInputFiles("[name=file]", WOODLAND);
  await page.getByText("Seed, network and limits").click();
  await fill(page, "seed", "1");
  await see(page, "new-job");
  await press(page, "Run");
  await see(page, "job", "coloured by the answer", "Messages in each round");
  assert.equal(await page.locator("dt:text-is('communities') + dd").textContent(), "3");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download CSV")]);
  assert.match(readFileSync(await download.path(), "utf8"), /^Alder,/m);
  await press(page, "Copy as curl");
  await page.getByText(/curl .*\/jobs/).waitFor();
});

scenario("examples are replayed and compared", {}, async (page, url) => {
  await press(page, "Watch a flood");
  await page.getByText("Round 1 of").waitFor();
  await press(page, "Next");
  await page.getByText("Round 2 of").waitFor();
  await press(page, "Play");
  await page.getByText("Round 5 of").waitFor();
  await press(page, "Pause");
  await see(page, "replay", "coloured by the answer");
  for (const example of ["Find communities", "Find a Hamiltonian cycle", "Find a near-clique"]) {
    await page.goto(`${url}/#/`);
    await press(page, example);
    await page.getByText("Round 1 of").waitFor();
    await see(page, example.split(" ").at(-1), "coloured by the answer", "Messages in each round");
  }
  await page.getByRole("link", { name: "Jobs" }).click();
  for (const row of [0, 1]) await page.getByRole("checkbox", { name: "Compare" }).nth(row).check();
  await see(page, "jobs");
  await press(page, "Compare");
  await see(page, "compare", "The graph of near-clique", "The traffic of hamiltonian-cycle");
});

scenario("a running job shows progress and is cancelled", {}, async (page) => {
  await page.setInputFiles("[name=file]", WOODLAND);
  await page.selectOption("[name=algorithm]", "random-walk");
  await fill(page, "steps", "1000000000");
  await press(page, "Run");
  await page.getByText(/round [\d,]{3,}/).waitFor();
  await see(page, "progress");
  await press(page, "Cancel");
  await page.locator(".status.cancelled").waitFor();
});

scenario("a refused file shows the server's reason", { refusal: 422 }, async (page) => {
  await upload(page, "broken.txt", "1 2\n2 3\n3 4\n5\n4 1\n");
  await press(page, "Run");
  await page.getByRole("alert").getByText(/line 4/i).waitFor();
  await see(page, "refusal");
});

scenario("a sweep is run and plotted", {}, async (page) => {
  await page.getByRole("link", { name: "Sweeps" }).click();
  await page.getByRole("heading", { name: "New sweep" }).waitFor();
  await page.selectOption("[name=model]", "planted-partition");
  await page.selectOption("[name=first]", "graph.generator.q");
  await fill(page, "first-values", "0.001, 0.01, 0.05");
  await fill(page, "second-values", "partition-fit, cdrw");
  await fill(page, "trials", "2");
  await see(page, "new-sweep");
  await press(page, "Run the sweep");
  await see(page, "sweep", "rounds_to_halt against");
  assert.equal(await page.locator("tbody tr").count(), 6);
});

scenario("markup in a label or a name shows as text", {}, async (page, url) => {
  const markup = "<img src=x onerror=alert(1)><svg onload=alert(1)>";
  await upload(page, markup, `source,target\n${markup},b\nb,c\n`);
  await page.selectOption("[name=algorithm]", "bfs");
  await fill(page, "source", markup);
  await press(page, "Run");
  await see(page, "markup", "coloured by the answer");
  await page.getByRole("cell", { name: markup }).waitFor();
  await page.getByText(`${markup}: 3 nodes`).waitFor();
  assert.equal(await page.locator("[onerror], [onload]").count(), 0);
  await page.goto(`${url}/#/`);
  await page.getByRole("radio", { name: "Stored" }).check();
  assert.ok((await page.locator("[name=graph]").textContent()).includes(markup));
});

scenario("it works with a key, by keyboard, on a narrow screen", { flags: ["--api-key", "sesame"], width: 380, refusal: 401 }, async (page) => {
  await page.getByLabel("API key").waitFor();
  await see(page, "key");
  for (const key of ["Tab", ..."sesame", "Enter"]) await page.keyboard.press(key);
  await page.getByRole("heading", { name: "New job" }).waitFor();
  await see(page, "narrow-new-job");
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await see(page, "narrow-job", "coloured by the answer");
});

scenario("the API's own page loads nothing from outside", {}, async (page, url) => {
  await page.goto(`${url}/docs/`);
  await page.getByText("Queue a sweep").waitFor();
});

// The main paths in Firefox, over WebDriver BiDi. Playwright drives only a build of its own.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test, { after } from "node:test";
import puppeteer from "puppeteer-core";
import { serve } from "./server.js";

const WOODLAND = join(import.meta.dirname, "../../examples/woodland.csv");

const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr",
  defaultViewport: { width: 1280, height: 800 },
});
after(() => browser.close());

/** `steps` gets a page, and the few things that a user does with it. */
function inFirefox(name, path, steps) {
  test(`in Firefox, ${name}`, async (t) => {
    const url = await serve(t);
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    await page.goto(`${url}/#${path}`);
    const user = {
      sees: (text) =>
        page.waitForFunction((text) => document.body.innerText.includes(text), {}, text),
      presses: (label, within = "") =>
        page.locator(`xpath/${within}//button[.="${label}"]`).click(),
      chooses: async (file) => (await page.waitForSelector("[name=file]")).uploadFile(file),
      async types(selector, text) {
        await page.locator(selector).click();
        await page.$eval(selector, (field) => field.select());
        await page.keyboard.type(text);
      },
      async looks(view) {
        await page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
        const folder = process.env.SCREENSHOTS;
        if (folder)
          await page.screenshot({ path: join(folder, `firefox-${view}.png`), fullPage: true });
      },
    };
    await steps(user, page);
    await page.close();
    assert.deepEqual(errors, []);
  });
}

inFirefox("a file is run, searched and seen at another level", "/", async (user, page) => {
  const folder = mkdtempSync(join(tmpdir(), "roundwise-"));
  const file = join(folder, "woodland.csv");
  writeFileSync(file, readFileSync(WOODLAND));
  await user.chooses(file);
  await user.sees("Read as delimited");
  await user.presses("Run");
  await user.sees("3 communities");
  await user.types("[type=search]", "alder\n");
  await user.sees("see its members");
  await page.focus("[aria-label=Level]");
  await page.keyboard.press("End");
  await page.reload();
  await user.sees("The job's answer is 3 communities");
  await user.sees("see its members");
  await user.looks("job");

  // Unlike Chromium, Firefox reads a file that has changed since it was chosen.
  await page.click("nav a");
  await user.chooses(file);
  await user.sees("Read as delimited");
  writeFileSync(file, readFileSync(file, "utf8").replace("Alder", "Elder"));
  await user.presses("Run");
  await user.sees("Choose woodland.csv again");
  rmSync(folder, { recursive: true });
});

inFirefox(
  "a script is typed, stalls and is replayed",
  "/playground?draft=blank",
  async (user, page) => {
    const lines = [
      'local Big = message("big", { value = 64 })',
      "function run(node)",
      "if node.id == 0 then node:broadcast(Big { value = 2 ^ 63 + 2048 }) return end",
      "print(#node:next_message()) end",
    ];
    await user.types("textarea[name=script]", lines.join("\n"));
    assert.match(await page.$eval("[name=script]", (area) => area.value), /run\(node\)\n\tif/);
    await user.presses("Run");
    await user.sees("the run stalls");
    assert.equal(await page.$eval(".faulty", (line) => line.dataset.line), "4");
    await user.presses("round 2, node 1");
    await user.sees("value = 9223372036854777856");
    await user.looks("playground");
    await user.presses("Back");
    await user.sees("Round 1 of 2");
    await user.presses("Play");
    await user.sees("the run stalls");
  },
);

inFirefox("an experiment opens on its figure", "/experiments", async (user, page) => {
  await user.types("[aria-label=near-clique-claim-1] input", "1");
  await page.select("[aria-label=near-clique-claim-1] select", "250");
  await user.presses("Run", '//*[@aria-label="near-clique-claim-1"]');
  await user.sees("2 of 2 trials");
  await page.waitForFunction(() => document.querySelector("img[alt^=success_rate]")?.naturalWidth);
  await user.looks("experiment");
  await user.presses("Trial 1");
  await user.sees("clique of");
});

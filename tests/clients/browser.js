// Headless Chromium on a real server. Set SCREENSHOTS to a folder to see each view.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test, { after } from "node:test";
import { chromium } from "playwright-core";
import { startServer } from "./server.js";

export const WOODLAND = join(import.meta.dirname, "../../examples/woodland.csv");
const WIDTHS = [1280, 375];
/** The browser's own words, a program's, and plurals of one. */
const NEVER_SHOWN =
  /Failed to fetch|undefined|\[object |\bPUT\b|(?<![\d,.]|\+ )\b1 (nodes|edges|messages|trials|rounds|members)/;

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
});
after(() => browser.close());

/** A test that fails on any console error, but for the browser's own lines about `refusals`: statuses, or `net::` errors. */
export function scenario(name, { flags = [], refusals = [], skip, ...options }, steps) {
  test(name, { skip }, async (t) => {
    const server = await startServer(t, ...flags);
    const { url } = server;
    const viewport = { width: WIDTHS[0], height: 800 };
    const context = await browser.newContext({ viewport, ...options });
    t.after(() => context.close());
    const page = await context.newPage();
    page.setDefaultTimeout(Number(process.env.PATIENCE ?? 30_000));
    const errors = [];
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on(
      "request",
      (request) =>
        request.url().includes(url) ||
        request.url().startsWith("data:") ||
        errors.push(request.url()),
    );
    page.on("dialog", (dialog) =>
      dialog.type() === "alert" ? errors.push(dialog.message()) : dialog.accept("mine"),
    );
    await page.goto(url);
    await steps(page, url, server);
    assert.doesNotMatch((await page.locator("main.stack").allInnerTexts()).join(), NEVER_SHOWN);
    const isExpected = (error) =>
      refusals.some((each) =>
        error.includes(typeof each === "number" ? `status of ${each}` : each),
      );
    assert.deepEqual(
      errors.filter((error) => !isExpected(error)),
      [],
    );
  });
}

export const press = (within, name) => within.getByRole("button", { name, exact: true }).click();
export const visit = (page, name) =>
  page.getByRole("navigation").getByRole("link", { name }).click();
export const region = (page, name) => page.getByRole("region", { name, exact: true });
export const heading = (page, name) => page.getByRole("heading", { name }).waitFor();
export const input = (page, name) => page.locator(`[name="${name}"]:not([type=radio]):visible`);
export const figure = (page, name) =>
  page.locator(`dt:text-is("${name}") + dd`).first().textContent();
export const upload = (page, name, text, field = "file") =>
  page.setInputFiles(`[name=${field}]`, { name, mimeType: "text/csv", buffer: Buffer.from(text) });
export const api = async (url, path, body) =>
  (await fetch(url + path, body && { method: "POST", body: JSON.stringify(body) })).json();

/** Runs a job by the API, and opens its page. */
export async function openJob(page, url, request) {
  const job = await api(url, "/jobs?wait=120", { seed: 1, ...request });
  await page.goto(`${url}/#/jobs/${job.id}`);
  await page.getByText(`${job.graph_name}`).first().waitFor();
  return job;
}

export const blocks = (n, count, p, q) => ({
  generator: { model: "planted-partition", n, blocks: count, p, q },
});

/** Drops files, each given as its name and its text. */
export async function drop(page, ...files) {
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of files) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent(".drop", "drop", { dataTransfer });
}

/** The name and the text of the file that a button gives. */
export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
}

/** The numbers of the script's lines that are marked. */
export async function markedLines(page) {
  await drawn(page);
  return page
    .locator(".faulty")
    .evaluateAll((lines) => lines.map((line) => Number(line.dataset.line)));
}

export async function drawn(page) {
  await page.locator("main > *").first().waitFor();
  await page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
  await page.evaluate(() =>
    Promise.all([...document.images].map((image) => image.decode().catch(() => {}))),
  );
}

/** The view must fit a desk and a phone. */
export async function see(page, view) {
  const own = page.viewportSize();
  const folder = process.env.SCREENSHOTS;
  for (const width of WIDTHS) {
    await page.setViewportSize({ ...own, width });
    await drawn(page);
    assert.ok(
      await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
      `${view} overflows at ${width}`,
    );
    assert.doesNotMatch(await page.locator("main").innerText(), NEVER_SHOWN);
    for (const colorScheme of folder ? ["dark", "light"] : []) {
      await page.emulateMedia({ colorScheme });
      await page.evaluate(() => scrollTo(0, 0));
      await page.waitForTimeout(500);
      await page.screenshot({
        path: join(folder, `${view}-${width}-${colorScheme}.png`),
        fullPage: true,
      });
    }
  }
  await page.setViewportSize(own);
}

/** Moves the mouse over a canvas until its tip matches. */
export async function hoverUntil(within, pattern) {
  const canvas = within.locator("canvas").first();
  await canvas.scrollIntoViewIfNeeded();
  const point = await canvas.evaluate((canvas, source) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const tip = canvas.parentElement.querySelector(".tip");
    for (let y = 50; y < height; y += 6) {
      for (let x = 4; x < width; x += 6) {
        canvas.dispatchEvent(
          new PointerEvent("pointermove", { clientX: left + x, clientY: top + y }),
        );
        if (!tip.hidden && new RegExp(source).test(tip.textContent)) return { x, y };
      }
    }
  }, pattern.source);
  assert.ok(point, `nothing in the picture matches ${pattern}`);
  await canvas.hover({ position: point });
  return {
    tip: await within.locator(".tip").first().textContent(),
    click: () => canvas.click({ position: point }),
  };
}

/** What a canvas shows once it has come to rest. */
export async function pixels(within) {
  await within
    .page()
    .evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
  return within
    .locator("canvas")
    .first()
    .evaluate((canvas) => canvas.toDataURL());
}

/** Runs the job in the form, with a fixed seed. */
export async function run(page) {
  await page.locator("[name=seed]").evaluate((seed) => {
    seed.value = "1";
    seed.dispatchEvent(new Event("input"));
  });
  await press(page, "Run");
}

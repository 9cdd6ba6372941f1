// How soon a large result is on screen after its job's end, and how smoothly it pans.

import { chromium } from "playwright-core";
import { serve } from "./server.js";

const lfr = (n) => ({
  model: "lfr",
  n,
  mu: 0.2,
  average_degree: 20,
  max_degree: 100,
  max_community: 500,
});
const CASES = [
  ["communities", lfr(10_000)],
  ["bfs", { model: "gnm", n: 10_000, m: 100_000 }],
  ["communities", { model: "planted-partition", n: 10_000, blocks: 20, p: 0.3, q: 0.0053 }],
  ["communities", lfr(100_000)],
  ["bfs", { model: "gnm", n: 100_000, m: 1_000_000 }],
];
const DRAG_MILLISECONDS = 3000;

/** Drags the picture about, and counts the frames that show it in a new place. */
async function framesPerSecond(page) {
  const canvas = page.locator("canvas");
  await canvas.hover();
  await page.mouse.down();
  const rate = await canvas.evaluate(async (canvas, milliseconds) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const started = performance.now();
    let frames = 0;
    for (; performance.now() - started < milliseconds; frames += 1) {
      const place = {
        clientX: left + width / 2 + 150 * Math.sin(frames / 9),
        clientY: top + height / 2 + 80 * Math.cos(frames / 9),
      };
      canvas.dispatchEvent(new PointerEvent("pointermove", { pointerId: 1, ...place }));
      await new Promise(requestAnimationFrame);
    }
    return (1000 * frames) / (performance.now() - started);
  }, DRAG_MILLISECONDS);
  await page.mouse.up();
  return rate;
}

async function measure(page, url, algorithm, generator) {
  const body = JSON.stringify({ algorithm, graph: { generator }, seed: 1 });
  const { id } = await (await fetch(`${url}/jobs`, { method: "POST", body })).json();
  await page.goto(`${url}/#/jobs/${id}`);
  await page.locator(".canvas[aria-busy=false]").waitFor({ timeout: 120_000 });
  // The canvas paints late, and reading a pixel makes it finish.
  await page
    .locator("canvas")
    .evaluate((canvas) => canvas.getContext("2d").getImageData(0, 0, 1, 1).width);
  const shown = Date.now();

  const job = await (await fetch(`${url}/jobs/${id}`)).json();
  const graph = await (await fetch(`${url}/graphs/${job.graph_id}`)).json();
  const seconds = (shown - Date.parse(job.finished_at)) / 1000;
  await page.locator(".nodes").waitFor();
  return [
    algorithm,
    graph.nodes.toLocaleString("en"),
    graph.edges.toLocaleString("en"),
    seconds.toFixed(1),
    (await framesPerSecond(page)).toFixed(0),
  ];
}

const cleanups = [];
const url = await serve({ after: (cleanup) => cleanups.push(cleanup) });
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
});
const row = (cells) => console.log(`| ${cells.join(" | ")} |`);
try {
  const heads = [
    "algorithm",
    "nodes",
    "edges",
    "seconds to the picture (≤ 5)",
    "frames a second (≥ 20)",
  ];
  row(heads);
  row(heads.map(() => "---"));
  for (const [algorithm, generator] of CASES) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    row(await measure(page, url, algorithm, generator));
    await page.close();
  }
} finally {
  await browser.close();
  for (const cleanup of cleanups) await cleanup();
}

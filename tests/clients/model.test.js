// Random actions, reloads, Back and Forward on a job's page, against a model of what the user has chosen.
// Replies are held up at random, so that they come out of order. The figures must be the API's for the
// model's state whenever the page is at rest, and never those of another state while it is not.

import assert from "node:assert/strict";
import { api, blocks, drawn, openJob, press, region, scenario } from "./browser.js";

const STEPS = 60;
const SEEDS = [1, 2, 3];

/** The minimal standard generator of Park and Miller. Returns a whole number below its argument. */
function randomFrom(seed) {
  let state = seed * 7919;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/** The browser's history, of states as `{level, community, node}`. */
class Model {
  #states;
  #place = 0;

  constructor(level) {
    this.#states = [{ level }];
  }

  get state() {
    return this.#states[this.#place];
  }

  step(state) {
    const { level, community, node } = this.state;
    if (state.level === level && state.community === community && state.node === node) return;
    this.#states = [...this.#states.slice(0, this.#place + 1), state];
    this.#place += 1;
  }

  /** Returns whether there was a state to go to. */
  travel(distance) {
    if (!this.#states[this.#place + distance]) return false;
    this.#place += distance;
    return true;
  }
}

function actionsOn(page, model, results, random) {
  const sidebar = page.getByRole("complementary", { name: "Nodes" });
  async function moveSlider() {
    const level = random(results.length);
    if (level === model.state.level) return;
    await page.getByRole("slider", { name: "Level" }).fill(String(level));
    model.step({ level, node: model.state.node });
  }
  async function chooseCommunity() {
    const { level } = model.state;
    const community = random(Math.min(results[level].community_count, 12));
    await press(region(page, "Explorer").locator("table"), `Community ${community}`);
    model.step({ level, community });
  }
  async function chooseNode() {
    const first = sidebar.locator(".nodes button").first();
    const node = await first.locator(".name").textContent();
    await first.click();
    model.step({ level: model.state.level, node });
  }
  async function lightAll() {
    await region(page, "Explorer").locator("canvas").press("Escape");
    model.step({ level: model.state.level });
  }
  async function travel(distance) {
    if (!model.travel(distance)) return;
    await page.evaluate(
      (distance) =>
        new Promise((done) => {
          addEventListener("popstate", () => setTimeout(done), { once: true });
          history.go(distance);
        }),
      distance,
    );
  }
  const [back, forward, reload] = [() => travel(-1), () => travel(1), () => page.reload()];
  return [
    moveSlider,
    moveSlider,
    chooseCommunity,
    chooseNode,
    lightAll,
    back,
    back,
    forward,
    reload,
  ];
}

/** All at one moment. What is still on its way is missing. */
const shownOn = (page) =>
  page.evaluate(() => {
    const texts = (selector) =>
      [...document.querySelectorAll(selector)].map((each) => each.textContent);
    const figures = [...document.querySelectorAll("[aria-label=Answer] dt")].map((name) => [
      name.textContent,
      name.nextSibling.textContent,
    ]);
    return {
      headline: texts(".headline")[0],
      figures: Object.fromEntries(figures.filter(([, text]) => text !== "…")),
      sizes: texts("[aria-label=Explorer] tbody td:nth-child(2)").map(Number),
      title: texts(".sidebar h3")[0],
      membership: texts(".sidebar .link")[0],
      listed: texts(".sidebar .name"),
    };
  });

function assertAgrees(shown, { community, node }, result, stats, isAtRest) {
  /** While the page is not at rest a part may be missing, but never wrong. */
  const check = (actual, expected) =>
    (isAtRest || actual?.length) && assert.deepEqual(actual, expected);
  const count = result.community_count;
  check(shown.headline, `${count} ${count === 1 ? "community" : "communities"}`);
  check(shown.sizes, result.sizes.slice(0, 12));
  const { modularity, nmi, ari } = result.quality;
  for (const [name, value] of Object.entries({
    modularity,
    NMI: nmi,
    ARI: ari,
    messages: stats.messages,
  })) {
    const text = shown.figures[name];
    const error = Math.abs(Number(text?.replaceAll(",", "")) - value);
    if (isAtRest || text)
      assert.ok(
        error <= (value > 1 ? 0 : 0.005 * Math.abs(value)),
        `${name} is ${text}, and not ${value}`,
      );
  }
  if (node !== undefined) {
    const own = result.communities.findIndex((members) => members.includes(node));
    check(shown.title, node);
    check(shown.membership, `Community ${own}: see its members`);
  } else if (community !== undefined) {
    check(shown.title, `Community ${community}`);
    const strangers = shown.listed.filter(
      (label) => !result.communities[community].includes(label),
    );
    assert.deepEqual(strangers, []);
    if (isAtRest) assert.equal(shown.listed.length, Math.min(result.sizes[community], 100));
  } else {
    assert.equal(shown.title, undefined);
  }
}

for (const seed of SEEDS) {
  scenario(
    `a job's page agrees with the API through random actions, seed ${seed}`,
    {},
    async (page, url) => {
      const [random, delay] = [randomFrom(seed), randomFrom(seed + 100)];
      const job = await openJob(page, url, {
        algorithm: "gather-fit",
        graph: blocks(120, 4, 0.35, 0.04),
        seed,
      });
      const atLevel = (_, level) => api(url, `/jobs/${job.id}/result?level=${level}`);
      const results = await Promise.all(job.summary.levels.map(atLevel));
      assert.ok(results.length > 2);
      await page.route(/\/jobs\//, async (route) => {
        await new Promise((done) => setTimeout(done, delay(120)));
        await route.continue().catch(() => {});
      });

      const model = new Model(job.summary.level);
      const actions = actionsOn(page, model, results, random);
      const levelsSeen = new Set();
      for (let step = 0; step < STEPS; step += 1) {
        await actions[random(actions.length)]();
        const { state } = model;
        assertAgrees(await shownOn(page), state, results[state.level], job.stats, false);
        if (random(2) === 0) continue;
        await drawn(page);
        await page.locator("dd", { hasText: "…" }).first().waitFor({ state: "detached" });
        assertAgrees(await shownOn(page), state, results[state.level], job.stats, true);
        levelsSeen.add(state.level);
      }
      assert.ok(levelsSeen.size > 2);
    },
  );
}

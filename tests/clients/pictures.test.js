// The explorer, the comparison and the replay.

import assert from "node:assert/strict";
import {
  api,
  blocks,
  drawn,
  figure,
  heading,
  hoverUntil,
  input,
  openJob,
  pixels,
  press,
  region,
  run,
  scenario,
  see,
  upload,
  visit,
  WOODLAND,
} from "./browser.js";

scenario(
  "the picture is moved by mouse, keys and fingers, and its levels by a slider",
  { hasTouch: true },
  async (page, url) => {
    const job = await openJob(page, url, {
      algorithm: "gather-fit",
      graph: blocks(120, 4, 0.4, 0.02),
    });
    await drawn(page);
    const explorer = region(page, "Explorer");
    const canvas = explorer.locator("canvas");
    await canvas.scrollIntoViewIfNeeded();
    const { x, y } = await canvas.boundingBox();
    const session = await page.context().newCDPSession(page);
    const fingers = (type, ...xs) =>
      session.send("Input.dispatchTouchEvent", {
        type,
        touchPoints: xs.map((dx, id) => ({ x: x + dx, y: y + 200, id })),
      });
    const moves = {
      key: () => canvas.press("ArrowLeft"),
      async drag() {
        await page.mouse.move(x + 5, y + 5);
        await page.mouse.down();
        await page.mouse.move(x + 90, y + 50, { steps: 3 });
        await page.mouse.up();
      },
      wheel: () => page.mouse.wheel(0, -300),
      async pinch() {
        await fingers("touchStart", 200, 300);
        await fingers("touchMove", 150, 350);
        await fingers("touchEnd");
      },
    };
    const whole = await pixels(explorer);
    // The browser takes in a wheel's or a finger's move in its own time.
    async function comesToShow(isWhole) {
      for (let frames = 0; frames < 200; frames += 1)
        if (((await pixels(explorer)) === whole) === isWhole) return true;
      return false;
    }
    for (const [name, move] of Object.entries(moves)) {
      await move();
      assert.ok(await comesToShow(false), `a ${name} moves it`);
      await canvas.press("0");
      assert.ok(await comesToShow(true), `0 undoes a ${name}`);
    }

    const { tip, click } = await hoverUntil(explorer, /Community 2/);
    await click();
    await explorer.getByRole("heading", { name: tip.split("\n")[0], exact: true }).waitFor();

    const finest = job.summary.levels.at(-1).community_count;
    assert.ok(finest > 4);
    await page.getByRole("slider", { name: "Level" }).press("End");
    await page.getByText(`${finest} communities at resolution`).waitFor();
    await page.getByRole("cell", { name: /^Community\s4$/ }).waitFor();
    await hoverUntil(explorer, /Community 4$/);
  },
);

scenario("a large graph is drawn as its communities, which open", {}, async (page, url) => {
  await openJob(page, url, { algorithm: "communities", graph: blocks(12_000, 40, 0.04, 0.0001) });
  await page.getByText("12,000 nodes are too many to draw").waitFor();
  await see(page, "overview");
  const { click } = await hoverUntil(region(page, "Explorer"), /Click to open/);
  await click();
  await page.getByText(/Its \d+ members, and/).waitFor();
  await press(page, "Back to the whole graph");
  await page.getByText("too many to draw").waitFor();
  await page.getByRole("searchbox").fill("11999");
  await page.keyboard.press("Enter");
  await heading(page, "11999");
  await page.getByText(/Its \d+ members, and/).waitFor();
  await see(page, "opened");
});

scenario("a poor answer comes with a remedy that works", {}, async (page, url) => {
  await openJob(page, url, {
    algorithm: "communities",
    graph: { generator: { model: "gnp", n: 100, p: 0.1 } },
  });
  await press(page, "Show the best partition anyway");
  await page.getByRole("cell", { name: /^Community\s1$/ }).waitFor();
  await openJob(page, url, {
    algorithm: "bfs",
    limits: { rounds: 2 },
    graph: { generator: { model: "path", n: 9 } },
  });
  await press(page, "Run it without limits");
  await heading(page, "9 nodes reached");
});

scenario("a sweep tells of trials that pass the limit on the rounds", {}, async (page, url) => {
  await page.getByText("What is checked").click();
  await page.getByText(/Every community is connected/).waitFor();

  const job = {
    algorithm: "bfs",
    limits: { rounds_to_halt: 40 },
    graph: { generator: { model: "path" } },
  };
  const request = { job, vary: { "graph.generator.n": [4, 8, 64] }, trials: 2, seed: 1 };
  const reply = await fetch(`${url}/sweeps?wait=60`, {
    method: "POST",
    body: JSON.stringify(request),
  });
  await page.goto(`${url}/#/sweeps/${(await reply.json()).id}`);
  await page.getByText(/2 of 6 trials failed/).waitFor();
  await page
    .getByRole("cell", { name: /limit of 40 rounds/ })
    .first()
    .waitFor();
  await see(page, "doubtful-sweep");
});

scenario("two jobs on one file share a layout, and show who moved", {}, async (page, url) => {
  await page.setInputFiles("[name=file]", WOODLAND);
  await run(page);
  await heading(page, "3 communities");
  await press(page, "Run again with changes");
  await input(page, "objective").selectOption("modularity");
  await input(page, "resolution").fill("4");
  await run(page);
  await region(page, "Answer").waitFor();
  await visit(page, "Jobs");
  for (const row of [1, 0]) await page.getByRole("checkbox", { name: "Compare" }).nth(row).check();
  await see(page, "jobs");
  await press(page, "Compare");

  const [second, first] = (await api(url, "/jobs")).items;
  const { moved, moved_count, nmi } = await api(url, `/jobs/${first.id}/compare/${second.id}`);
  await heading(page, `${moved_count} nodes moved`);
  assert.equal(Number(await figure(page, "NMI")), Number(nmi.toPrecision(3)));
  await press(page, moved[0].label);
  await page.locator("td b", { hasText: "resolution" }).waitFor();
  await see(page, "compare");
});

scenario("the examples are drawn, and a replay skips silence and phases", {}, async (page, url) => {
  for (const example of [
    "Find communities",
    "Find a Hamiltonian cycle",
    "Find a near-clique",
    "Watch a flood",
  ]) {
    await visit(page, "New job");
    await press(page, example);
    await page.getByText("Round 1 of").waitFor();
    await see(page, example.split(" ").at(-1));
  }

  const source = `local Ping = message("ping", {})
    function run(node)
      node:phase("early") node:broadcast(Ping {}) node:sleep_until(50)
      node:broadcast(Ping {}) node:sleep_until(90)
      node:phase("late") node:broadcast(Ping {}) node:next_round()
    end`;
  const network = { loss: 0.5, crashes: [{ node: "2", round: 50 }] };
  await openJob(page, url, {
    algorithm: "script",
    params: { source },
    network,
    trace: true,
    graph: { generator: { model: "cycle", n: 12 } },
  });
  const replay = region(page, "Replay");
  await replay.getByText(/Round 1 of 90: 24 messages in phase early, \d+ lost/).waitFor();
  await hoverUntil(replay, /ping \(lost\)/);
  await press(replay, "Next phase");
  await replay.getByText("Round 90 of 90: 22 messages in phase late").waitFor();
  await press(replay, "Back");
  await replay.getByText("Round 51 of").waitFor();
  await press(replay, "Back");
  await replay.getByText("Round 50 of").waitFor();
  await replay.getByLabel("Node", { exact: true }).fill("2");
  await replay.getByText("It has crashed").waitFor();
  await see(page, "faults");
  await replay.getByLabel("Skip silent rounds").uncheck();
  await press(replay, "Back");
  await replay.getByText("Round 49 of 90: silence").waitFor();
  await replay.getByText("It has crashed").waitFor({ state: "detached" });
});

scenario("a label full of markup stays text everywhere", {}, async (page, url) => {
  const markup = "<img src=x onerror=alert(1)><svg onload=alert(1)>";
  async function staysText(place) {
    await place
      .filter({ hasText: markup.slice(0, 20) })
      .first()
      .waitFor({ state: "attached" });
    assert.equal(await page.locator("[onerror], [onload], main svg").count(), 0);
  }
  await upload(page, markup, `source,target\n${markup},b\nb,c\nc,${markup}\nc,d\nd,e\ne,f\nf,d\n`);
  await staysText(page.locator(".preview td"));
  await page.getByText("A node table, or known communities").click();
  await upload(
    page,
    "nodes.csv",
    `id,${markup}!\n${markup},${markup}\nb,${markup}\nc,x\n`,
    "table",
  );
  await run(page);
  await staysText(page.locator("td .words"));
  await (await hoverUntil(region(page, "Explorer"), /^<img/)).click();
  await staysText(page.locator(".sidebar h3"));
  await staysText(page.locator(".facts dt"));
  await see(page, "markup");

  const [first] = (await api(url, "/jobs")).items;
  const graph = { id: first.graph_id };
  const script = (source, params) => ({
    algorithm: "script",
    graph,
    params: { source, ...params },
  });
  await openJob(page, url, script(`function run() error("${markup}") end`));
  await staysText(page.locator(".error"));
  const greeting = `local Hi = message("hi", {}) function run(node) node:broadcast(Hi {}) node:show { says = "${markup}" } end`;
  await openJob(page, url, { ...script(greeting), trace: true });
  await region(page, "Replay").getByLabel("Node", { exact: true }).fill("b");
  await staysText(page.locator(".mail li"));
  await staysText(page.locator(".facts dd"));
  const second = await openJob(
    page,
    url,
    script("function run(node) return node.input or 0 end", {
      check: "communities",
      inputs: { b: 1, c: 1 },
    }),
  );
  await page.goto(`${url}/#/compare/${first.id}/${second.id}`);
  await staysText(page.locator("td button"));
  for (const list of ["Jobs", "Graphs"]) {
    await visit(page, list);
    await heading(page, list);
    await staysText(page.locator("td"));
  }
  const sweep = await api(url, "/sweeps?wait=60", {
    name: markup,
    job: { algorithm: "bfs", graph },
    vary: { "params.source": [markup, "b"] },
    trials: 1,
  });
  await page.goto(`${url}/#/sweeps/${sweep.id}`);
  await staysText(page.locator("td"));
  await visit(page, "New job");
  await page.getByRole("radio", { name: "Stored" }).check();
  await staysText(page.locator("option"));
});

scenario(
  "it works with a key, by keyboard alone, and keeps its theme",
  { flags: ["--api-key", "sesame"], refusals: [401] },
  async (page) => {
    async function tabTo(target) {
      await target.waitFor();
      for (let presses = 0; presses < 100; presses += 1) {
        if (await target.evaluate((element) => element === document.activeElement)) return;
        await page.keyboard.press("Tab");
      }
      assert.fail(`Tab never reaches ${target}`);
    }
    async function choose(name) {
      await tabTo(page.getByRole("button", { name }).first());
      await page.keyboard.press("Enter");
    }
    await tabTo(input(page, "key"));
    await see(page, "key");
    await page.keyboard.type("sesame\n");
    await choose("Watch a flood");
    await page.locator(".nodes").waitFor();
    await tabTo(page.getByRole("searchbox"));
    await page.keyboard.type("17\n");
    await heading(page, "17");
    await choose("Next");
    await page.getByText("Round 2 of").waitFor();

    await choose("Dark mode");
    await page.reload();
    await page.getByRole("button", { name: "Light mode" }).waitFor();
    assert.equal(
      await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme),
      "dark",
    );
  },
);

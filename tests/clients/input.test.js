// What is typed, dropped or searched for is taken for what it is.

import assert from "node:assert/strict";
import {
  api,
  drawn,
  drop,
  figure,
  heading,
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
} from "./browser.js";

scenario("a search opens its best match, and lights all", {}, async (page, url) => {
  const crowd = Array.from({ length: 150 }, (_, number) => ["Joann Leeds", `guest 12${number}`]);
  const edges = [...crowd, ["Joann Leeds", "Ann Lee"], ["Joann Leeds", "José"], ["José", "12"]];
  // Dots that are not lit are painted faint.
  await page.addInitScript(() => {
    const { fill, reset } = CanvasRenderingContext2D.prototype;
    Object.assign(CanvasRenderingContext2D.prototype, {
      reset() {
        this.lit = 0;
        reset.call(this);
      },
      fill() {
        window.litDots = this.globalAlpha === 1 ? ++this.lit : this.lit;
        fill.call(this);
      },
    });
  });
  await page.reload();
  await openJob(page, url, { algorithm: "bfs", graph: { edges } });
  const search = page.getByRole("searchbox");
  for (const [typed, label] of [
    ["Ann Lee", "Ann Lee"],
    ["12", "12"],
    ["jose", "José"],
  ]) {
    await search.fill(typed);
    await search.press("Enter");
    await page.getByRole("heading", { name: label, exact: true }).waitFor();
  }
  await search.fill("guest");
  await page.getByText("150 matches").waitFor();
  await pixels(region(page, "Explorer"));
  await page.waitForFunction(() => window.litDots === 150);
});

scenario("files that come together each get a role, or are asked about", {}, async (page) => {
  const edges = "a,b\nb,c\nc,a\nc,d\nd,e\ne,f\nf,d\n";
  await drop(page, ["x.csv", "id,team\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n"], ["y.csv", edges]);
  await run(page);
  await page.getByText("Choose what x.csv is").waitFor();
  await page.getByLabel("What x.csv is").selectOption("truth");
  await page.getByLabel("What y.csv is").selectOption("graph");
  await see(page, "two-files");
  await run(page);
  assert.ok(await figure(page, "NMI"));
});

scenario("an ambiguous file shows the line in doubt", { refusals: [422] }, async (page) => {
  await upload(page, "tags.csv", "ann,rust\nbo,go\n#rust,go\ncy,c\n");
  assert.match(
    await page.locator(".preview .warning").innerText(),
    /line 3: #rust,go may be a comment/,
  );
  await press(page, "A row");
  await page.getByRole("cell", { name: "#rust" }).waitFor();

  await upload(page, "people.csv", "id,name,age\n1,Ann,31\n2,Bo,45\n3,Cy,22\n4,Di,58\n");
  await page.getByText("a table of nodes").waitFor();
  await see(page, "node-table-as-graph");
});

scenario("an upload shows how far it is, and can be cancelled", {}, async (page, url) => {
  const rows = Array.from({ length: 60_000 }, (_, row) => `${row},${row + 1}\n`);
  await upload(page, "long.csv", rows.join(""));
  await page.getByText("Read as delimited").waitFor();
  const session = await page.context().newCDPSession(page);
  const slow = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: 50_000 };
  await session.send("Network.emulateNetworkConditions", slow);
  await run(page);
  await page.getByText(/Sending long.csv: [1-9]\d?%/).waitFor();
  await press(page, "Cancel");
  await page.getByRole("progressbar").waitFor({ state: "detached" });
  assert.deepEqual((await api(url, "/graphs")).items, []);
});

scenario("a label such as 007 stays a label", {}, async (page) => {
  await page.getByRole("radio", { name: "Edges" }).check();
  await input(page, "edges").fill("007 7\n7 x");
  await input(page, "algorithm").selectOption("bfs");
  await input(page, "source").fill("007");
  await run(page);
  await heading(page, "3 nodes reached, to a depth of 2");
});

scenario(
  "a near-clique's density stands apart from the bound on true cliques",
  {},
  async (page, url) => {
    const generator = { model: "planted-clique", n: 150, size: 30, density: 0.9, p: 0.05 };
    const { summary } = await openJob(page, url, {
      algorithm: "near-clique",
      params: { epsilon: 0.15 },
      graph: { generator },
    });
    assert.ok(summary.sets[0].density < 1 && summary.upper_bound < summary.sets[0].size);
    await heading(
      page,
      new RegExp(`near-clique of ${summary.sets[0].size} nodes, with a density of 0\\.`),
    );
    await page
      .getByText(`A true clique, which has them all, has at most ${summary.upper_bound} nodes`)
      .waitFor();
  },
);

scenario(
  "graphs of one name can be told apart, and a phone shows every cell",
  { viewport: { width: 375, height: 700 } },
  async (page, url) => {
    for (let copies = 0; copies < 2; copies += 1) {
      const { id } = await api(url, "/graphs?name=same", { edges: [["a", "b"]] });
      await api(url, "/sweeps?wait=60", { job: { algorithm: "bfs", graph: { id } }, trials: 1 });
      await api(url, "/jobs?wait=60", {
        algorithm: "script",
        params: { source: "function run() error() end" },
        graph: { id },
      });
    }
    await page.getByRole("radio", { name: "Stored" }).check();
    await page.locator("option", { hasText: "same" }).nth(1).waitFor({ state: "attached" });
    assert.equal(
      new Set(await page.locator("option", { hasText: "same" }).allTextContents()).size,
      2,
    );

    for (const list of ["Jobs", "Graphs", "Sweeps"]) {
      await visit(page, list);
      await heading(page, list === "Sweeps" ? "Earlier sweeps" : list);
      assert.equal(new Set(await page.locator("tbody tr").allInnerTexts()).size, 2, list);
      const edges = await page
        .locator("td")
        .evaluateAll((cells) => cells.map((cell) => cell.getBoundingClientRect().right));
      assert.ok(edges.length > 0 && Math.max(...edges) <= 375, list);
      await see(page, `${list.toLowerCase()}-of-one-name`);
    }
  },
);

scenario(
  "a file that is chosen again keeps its roles, unless its columns have moved",
  {},
  async (page) => {
    const rows = "a,b,x\nb,c,x\nc,a,y\nd,e,y\ne,f,z\nf,d,z\n";
    await drop(page, ["calls.csv", `from,to,via\n${rows}`]);
    await drop(page, ["truth.csv", "node,team\na,1\nb,1\n"]);
    const via = page.getByLabel("Role of via");
    for (const role of ["source", "target"]) await via.selectOption(role);
    assert.equal(await page.getByLabel("Role of from").inputValue(), "source");

    await drop(page, ["calls.csv", `from,to,via\n${rows}f,a,x\n`]);
    await drawn(page);
    assert.equal(await via.inputValue(), "target");
    await run(page);
    await region(page, "Answer").getByText("7 nodes have no known community").waitFor();

    await page.goBack();
    await drop(page, ["calls.csv", `to,from,via\n${rows}`]);
    await page.getByText("The columns have changed since").waitFor();
  },
);

scenario(
  "reading a file again keeps its other options, after a reload and elsewhere",
  {},
  async (page, url) => {
    const file = ["gaps.csv", "x;y;weight\nA;B;1\nB;C;\nC;-;2\n"];
    await drop(page, file);
    await page.getByText("How to read the file").click();
    await input(page, "missing").fill("-");
    await run(page);
    await page.getByText("3 nodes, 2 weighted edges").waitFor();
    const address = page.url();
    await page.reload();
    const elsewhere = await page.context().newPage();
    await elsewhere.goto(address);
    for (const tab of [page, elsewhere]) {
      await press(tab, "Read it again with weight=none");
      await tab.getByText("Choose gaps.csv again").waitFor();
      await drop(tab, file);
      await run(tab);
      await tab.getByText("3 nodes, 2 edges").waitFor();
    }
    assert.equal((await api(url, "/jobs")).items.length, 3);
  },
);

scenario(
  "a form keeps what was typed for another algorithm, and starts from its own graph",
  {},
  async (page, url) => {
    await input(page, "algorithm").selectOption("script");
    await input(page, "source").fill("-- typed");
    for (const algorithm of ["bfs", "script"])
      await input(page, "algorithm").selectOption(algorithm);
    assert.equal(await input(page, "source").inputValue(), "-- typed");

    const { id } = await api(url, "/graphs", { edges: [["a", "b"]] });
    for (let visits = 0; visits < 2; visits += 1) {
      await visit(page, "Graphs");
      await page.getByRole("button", { name: /^Run a job/ }).click();
      assert.equal(await input(page, "graph").inputValue(), id);
      await page.getByRole("radio", { name: "Generator" }).check();
    }
  },
);

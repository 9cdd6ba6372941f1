// The other models, in the playground and its replay.

import assert from "node:assert/strict";
import { figure, heading, input, openJob, press, region, scenario, see, visit } from "./browser.js";

const PATH = {
  edges: [
    ["ann", "bo"],
    ["bo", "cy"],
  ],
};
const GREETING = `local Hello = message("hello", {})
function run(node)
	node:decide(0)
	if node.input then node:broadcast(Hello {}) end
	while true do node:decide(#node:next_message()) end
end`;

scenario("the playground's model is an example's own, and can be changed", {}, async (page) => {
  await visit(page, "Playground");
  await page.selectOption("[name=example]", "asynchronous-bfs");
  assert.equal(await page.getByLabel("Timing").inputValue(), "5");
  await press(page, "Run");
  const replay = region(page, "Replay");
  await replay.getByText(/Round 1 of \d+: 4 messages in phase main, 4 in flight/).waitFor();
  await replay.getByText("0 nodes have returned, and 30 have only decided").waitFor();
  await press(replay, "Next");
  await see(page, "asynchronous-replay");

  await page.selectOption("[name=example]", "luby");
  await page.getByLabel("Timing").selectOption("5");
  await press(page, "Run");
  await page.getByText("is not available: with").first().waitFor();
  await page.getByLabel("Timing").selectOption("");
  await page.getByLabel("Network model").selectOption("local");
  await page.getByLabel("Ids", { exact: true }).selectOption("anonymous");
  await press(page, "Run");
  await replay.getByLabel("Node", { exact: true }).fill("3");
  await replay.getByText("has no id").waitFor();
  await region(page, "Outbox").getByText("(port 4)").waitFor();
  await page.getByText("Seed, network and limits").click();
  assert.equal(await input(page, "ids").inputValue(), "anonymous");
});

scenario("a replay shows ids, a message in flight and a partial crash", {}, async (page, url) => {
  const network = {
    ids: { ann: 70, bo: 8, cy: 900 },
    delay: { max: 1000, per: "edge" },
    crashes: [{ node: "bo", round: 1, reaches: ["cy"] }],
  };
  const params = { source: GREETING, inputs: { bo: true } };
  await openJob(page, url, {
    algorithm: "script",
    params,
    network,
    graph: PATH,
    trace: true,
    seed: 1,
  });
  await heading(page, "Replay");
  assert.ok(Number(await figure(page, "time, in longest delays")) <= 1);
  const replay = region(page, "Replay");
  await press(region(page, "Crashes"), "round 1, node bo");
  await replay.getByText("It crashes in mid-round, reaching only cy.").waitFor();
  await region(page, "Outbox").getByText("to cy (id 900)").waitFor();
  await replay.getByText("0 (decided, then crashed)").waitFor();

  await replay.getByLabel("Node", { exact: true }).fill("cy");
  await region(page, "On the way to it").getByText("sent in round 1, arrives in").waitFor();
  await press(replay, "Next");
  await region(page, "Inbox").getByText("from bo (id 8)").waitFor();
  await replay.getByText(/It decided 1 in round \d+/).waitFor();
});

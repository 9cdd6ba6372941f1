// A run that fails shows where, and why.

import assert from "node:assert/strict";
import {
  api,
  heading,
  hoverUntil,
  input,
  markedLines,
  openJob,
  press,
  region,
  scenario,
  see,
  visit,
} from "./browser.js";

const FORGETFUL = `local News = message("news", {})
function run(node)
	if node.id == 0 then
		node:broadcast(News {})
	else
		print("heard", node:next_message())
	end
	return node.round
end`;
const NAMED = {
  edges: [
    ["ann", "bo"],
    ["bo", "cy"],
  ],
};

async function runScript(page, source) {
  await input(page, "script").fill(source);
  await press(page, "Run");
}

async function blankStart(page) {
  await visit(page, "Playground");
  await page.selectOption("[name=example]", "blank");
}

scenario(
  "a flood that forgets to forward shows its line, its nodes and its log",
  {},
  async (page) => {
    await blankStart(page);
    await runScript(page, FORGETFUL);
    await heading(page, /failed with stalled/);
    assert.deepEqual(await markedLines(page), [6]);
    const replay = region(page, "Replay");
    await replay.getByText("Round 2: nothing is sent, and the run stalls").waitFor();
    await replay.getByText("The rings mark nodes that wait for ever").waitFor();
    await replay.getByText("3 nodes have returned").waitFor();
    await press(region(page, "Printed"), "round 2, node 5");
    await replay.getByText('heard {{from = 0, kind = "news"}}').waitFor();
    await replay.getByText("It returned 2 in round 2").waitFor();
    await replay.getByLabel("Node", { exact: true }).fill("2");
    await replay.getByText("It has waited at line 6 since round 1").waitFor();
    await see(page, "stalled");

    for (const width of [1280, 375]) {
      await page.setViewportSize({ width, height: 700 });
      await region(page, "Inbox").evaluate((inbox) => inbox.scrollIntoView({ block: "center" }));
      const { y, height } = await replay
        .getByRole("button", { name: "Next", exact: true })
        .boundingBox();
      assert.ok(
        y >= 0 && y + height < (await region(page, "Inbox").boundingBox()).y,
        `at ${width}`,
      );
    }

    await page.getByRole("link", { name: "Open this job's page" }).click();
    await heading(page, "The script");
    assert.deepEqual(await markedLines(page), [6]);
    await see(page, "stalled-job");
  },
);

scenario("a correct first flood ends on every example's graph", {}, async (_, url) => {
  const source = FORGETFUL.replace(
    'print("heard", node:next_message())',
    "node:next_message() node:broadcast(News {})",
  );
  for (const { name, example } of (await api(url, "/scripts")).items) {
    // Where edges change, sending once is no correct flood.
    if (name === "dynamic-flooding") continue;
    const job = await api(url, "/jobs?wait=60", {
      ...example,
      params: { source },
      network: undefined,
    });
    assert.equal(job.status, "succeeded", name);
  }
});

scenario("the replay marks missed mail, and gives ids and exact values", {}, async (page, url) => {
  const source = `local Far = message("far", { big = 64 })
    local Real = message("real", { d = "real" })
    function run(node)
      node:show { distance = math.huge }
      if node.id == 1 then node:sleep_until(4) return "late" end
      node:broadcast(if node.id == 0 then Far { big = 2 ^ 63 + 2048 } else Real { d = -math.huge })
    end`;
  await openJob(page, url, { algorithm: "script", params: { source }, graph: NAMED, trace: true });
  const replay = region(page, "Replay");
  await replay.getByText("2 missed by sleeping nodes").waitFor();
  await hoverUntil(replay, /missed: asleep/);
  await press(replay, "Show the first");
  await replay.getByText("has the id 1. It sleeps until round 4").waitFor();
  const inbox = await region(page, "Inbox").innerText();
  assert.match(inbox, /far from ann \(id 0\) missed: asleep\s+big = 9223372036854777856/);
  assert.match(inbox, /d = −∞/);
  assert.match(await region(page, "State").innerText(), /distance\s+∞/);
  await see(page, "missed");
  await page.reload();
  await replay.getByText("It sleeps until round 4").waitFor();
  assert.match(
    await region(page, "Returned").innerText(),
    /ann\s+0\s+nil\s+1\s+bo\s+1\s+"late"\s+4/,
  );
});

scenario(
  "an endless run has a time limit, and can be cancelled after a reload",
  {},
  async (page, url) => {
    await blankStart(page);
    await runScript(page, "function run(node)\n\twhile true do end\nend");
    await heading(page, "Progress");
    const [job] = (await api(url, "/jobs")).items;
    assert.equal((await api(url, `/jobs/${job.id}/request`)).limits.seconds, 10);
    await page.reload();
    await press(page, "Cancel");
    await heading(page, "The job was cancelled");

    await page.getByText("Seed, network and limits").click();
    await input(page, "seconds").fill("0.5");
    await press(page, "Run");
    await page.getByText("was then at line 2").waitFor();
    assert.deepEqual(await markedLines(page), [2]);
  },
);

scenario("the editor colours and indents, and lets the keyboard out", {}, async (page) => {
  await blankStart(page);
  const script = input(page, "script");
  const isFocused = () => script.evaluate((area) => area === document.activeElement);
  await page.getByRole("tab", { name: "Checker" }).focus();
  await page.keyboard.press("Tab");
  assert.ok(await isFocused());
  await page.keyboard.press("Tab");
  assert.ok(!(await isFocused()), "Tab passes through");

  await script.fill("");
  await page.keyboard.type('if x then\ny = "end" -- do');
  await page.keyboard.press("Control+a");
  await page.keyboard.press("Tab");
  assert.equal(await script.inputValue(), '\tif x then\n\t\ty = "end" -- do');
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Shift+Tab");
  assert.equal(await script.inputValue(), 'if x then\ny = "end" -- do');
  const coloured = (kind) => page.locator(`.token-${kind}`).allTextContents();
  assert.deepEqual(await Promise.all(["keyword", "string", "comment"].map(coloured)), [
    ["if", "then"],
    ['"end"'],
    ["-- do"],
  ]);
  await script.fill("");
  await page.keyboard.type("if x then\ny()\nelse\nz()\nend\n");
  assert.equal(await script.inputValue(), "if x then\n\ty()\nelse\n\tz()\nend\n");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  assert.ok(!(await isFocused()), "Escape and Tab leave");

  await press(page, "Reset");
  await page.getByText("The interface at a glance").click();
  await page.getByText("node:sleep_until(round)").waitFor();
  await press(page, "Run");
  await heading(page, "The nodes returned 3 distinct values");
  await see(page, "blank");
});

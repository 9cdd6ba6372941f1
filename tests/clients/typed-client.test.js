import assert from "node:assert/strict";
import test from "node:test";
import { communitySizes } from "./generated/typed-client.js";
import { serve } from "./server.js";

test("a generated client runs a job", async (t) => {
  assert.deepEqual(await communitySizes(await serve(t)), [40, 40, 40]);
});

// The real server, on an empty folder and a free port.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

const BINARY =
  process.env.ROUNDWISE_BINARY ?? join(import.meta.dirname, "../../target/debug/roundwise");

/** A server that can be stopped, and started again at its address with its data. It stops when the test ends. */
export async function startServer(test, ...flags) {
  const data = mkdtempSync(join(tmpdir(), "roundwise-"));
  let child;
  function start(address) {
    child = spawn(BINARY, ["--listen", address, "--data", data, ...flags], {
      stdio: ["ignore", "ignore", "pipe"],
    });
    return new Promise((resolve, reject) => {
      child.on("error", reject).on("exit", () => reject(new Error("the server did not start")));
      createInterface(child.stderr).on(
        "line",
        (line) => line.includes("listening on") && resolve(line.match(/http:\S+/)[0]),
      );
    });
  }
  async function stop() {
    if (child.kill()) await once(child, "exit");
  }
  test.after(async () => {
    await stop();
    rmSync(data, { recursive: true });
  });
  const url = await start("127.0.0.1:0");
  return { url, stop, restart: () => start(new URL(url).host) };
}

/** Returns its URL. */
export const serve = async (test, ...flags) => (await startServer(test, ...flags)).url;

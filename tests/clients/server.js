// The real server, on an empty folder and a free port.

import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

const BINARY =
  process.env.ROUNDWISE_BINARY ?? join(import.meta.dirname, "../../target/debug/roundwise");

/** Returns its URL. It stops when the test ends. */
export async function serve(test, ...flags) {
  const data = mkdtempSync(join(tmpdir(), "roundwise-"));
  const server = spawn(BINARY, ["--listen", "127.0.0.1:0", "--data", data, ...flags], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  server.on("exit", () => rmSync(data, { recursive: true }));
  test.after(() => server.kill());
  return new Promise((resolve, reject) => {
    server.on("error", reject).on("exit", () => reject(new Error("the server did not start")));
    createInterface(server.stderr).on(
      "line",
      (line) => line.includes("listening on") && resolve(line.match(/http:\S+/)[0]),
    );
  });
}

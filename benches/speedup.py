"""A fixed set of jobs on one thread, beside release 0.1.0.

That release is built from the repository's history, unless ROUNDWISE_OLD_BINARY names a build of it.
"""

import math
import os
import subprocess
from pathlib import Path
from statistics import geometric_mean

from harness import BINARY, Json, Process, rate, row, serving, table

ROOT = Path(__file__).parents[1]
OLD_COMMIT = "f3f9234"
REPEATS = 5
PAPER = {"variant": "paper"}


def blocks(n: int, count: int, p: float, q: float, model: str = "planted-partition") -> Json:
    return {"model": model, "n": n, "blocks": count, "p": p, "q": q}


def dense(n: int, c: float, delta: float) -> Json:
    return {"model": "gnp", "n": n, "p": c * math.log(n) / n**delta}


# Each takes release 0.1.0 some seconds.
JOBS: dict[str, tuple[Json, Json]] = {
    "bfs": ({"model": "gnm", "n": 1_000_000, "m": 10_000_000}, {}),
    "cdrw": (blocks(32_768, 4, 0.006, 0.00001), {}),
    "dra": (dense(3000, 8, 1), PAPER),
    "dhc2": (dense(16_000, 1, 0.5), {}),
    "partition-fit": (blocks(100_000, 100, 0.015, 0.00005), {}),
    "dynamic-lpa": (blocks(320_000, 2, 5 / 320_000, 320_000**-1.5, "dynamic-planted-partition"), {"schedule": "tuned"}),
    "dist-near-clique": ({"model": "planted-clique", "n": 6000, "size": 1800, "density": 1, "p": 0.1}, {}),
}
# Here `partition-fit` must also look for a finer partition.
SMALL_BLOCKS = blocks(50_000, 1000, 0.3, 0.0001)


def old_binary() -> str:
    if given := os.environ.get("ROUNDWISE_OLD_BINARY"):
        return given
    folder = ROOT / "target" / OLD_COMMIT
    if not folder.exists():
        folder.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", OLD_COMMIT], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run(["cargo", "build", "--quiet", "--release", "--locked", "--target-dir", "."], cwd=folder, check=True)
    return str(folder / "release/roundwise")


def seconds(job: Json) -> float:
    return float(job["timing"]["run_seconds"])


def fastest(servers: list[Process], algorithm: str, graph: Json, params: Json) -> list[Json]:
    """Each server's best run. They take turns, so that a busy spell slows both."""
    turns = [[server.run(algorithm, graph, params=params) for server in servers] for _ in range(REPEATS)]
    return [min(runs, key=seconds) for runs in zip(*turns, strict=True)]


def compare(name: str, before: Json, now: Json) -> float:
    """Prints a row, and returns how many times as fast the job has become."""
    ratio = seconds(before) / seconds(now)
    messages = now["stats"]["messages"] / before["stats"]["messages"]
    wake_ups = now["timing"]["wake_ups"] / now["stats"]["messages"]
    row(name, seconds(before), seconds(now), ratio, messages, rate(now) / 1e6, wake_ups)
    return ratio


def main() -> None:
    with serving("--threads", "1", binary=old_binary()) as old, serving("--threads", "1", binary=BINARY) as new:
        times = ("0.1.0 (s)", "now (s)", "times as fast")
        table("algorithm", *times, "messages, of 0.1.0's", "millions a second", "wake-ups a message")
        ratios = [compare(name, *fastest([old, new], name, *job)) for name, job in JOBS.items()]
        compare("partition-fit, small blocks", *fastest([old, new], "partition-fit", SMALL_BLOCKS, {}))
        print(f"\nThe geometric mean, without the last row, is {geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    main()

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
REPEATS = 3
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


def fastest(servers: list[Process], algorithm: str) -> list[Json]:
    """Each server's best run. They take turns, so that a busy spell slows both."""
    graph, params = JOBS[algorithm]
    turns = [[server.run(algorithm, graph, params=params) for server in servers] for _ in range(REPEATS)]
    return [min(runs, key=seconds) for runs in zip(*turns, strict=True)]


def main() -> None:
    with serving("--threads", "1", binary=old_binary()) as old, serving("--threads", "1", binary=BINARY) as new:
        times = ("0.1.0 (s)", "now (s)", "times as fast")
        table("algorithm", *times, "messages, of 0.1.0's", "millions a second", "wake-ups a message")
        ratios = []
        for algorithm in JOBS:
            before, now = fastest([old, new], algorithm)
            ratios.append(seconds(before) / seconds(now))
            messages = now["stats"]["messages"] / before["stats"]["messages"]
            wake_ups = now["timing"]["wake_ups"] / now["stats"]["messages"]
            row(algorithm, seconds(before), seconds(now), ratios[-1], messages, rate(now) / 1e6, wake_ups)
        print(f"\nThe geometric mean is {geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    main()

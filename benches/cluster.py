"""`random-walk` on 1,000,000 nodes and 10,000,000 edges: one thread, and workers on loopback."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from harness import MEGABYTE, Json, listening, memory_of, rate, row, serving, table

GRAPH = {"model": "gnm", "n": 1_000_000, "m": 10_000_000}
PARAMS = {"steps": 40}


def children_peak(parents: set[int]) -> int:
    """The highest peak among these processes' children, which is where a worker runs its share."""
    peak = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) in parents:
                peak = max(peak, memory_of(int(stat.parent.name)))
    return peak


def on_workers(count: int) -> tuple[Json, int]:
    with ExitStack() as stack:
        workers = [stack.enter_context(listening("worker")) for _ in range(count)]
        server = stack.enter_context(serving("--workers", ",".join(worker.address for worker in workers)))
        pool = stack.enter_context(ThreadPoolExecutor())
        job, peak = pool.submit(server.run, "random-walk", GRAPH, params=PARAMS, engine="cluster"), 0
        while not job.done():
            peak = max(peak, children_peak({worker.id for worker in workers}))
            time.sleep(0.05)
        return job.result(), peak + max(memory_of(worker.id) for worker in workers)


if __name__ == "__main__":
    with serving("--threads", "1") as alone:
        local, local_peak = alone.run("random-walk", GRAPH, params=PARAMS), memory_of(alone.id)
    table("engine", "messages a second", "of one thread", "peak (MB)", "of one thread", "crossed (MB)")
    row("one thread", rate(local), 1, local_peak / MEGABYTE, 1, 0)
    for size in (2, 4):
        spread, worker_peak = on_workers(size)
        assert spread["stats"]["messages"] == local["stats"]["messages"]
        speed = [rate(spread), rate(spread) / rate(local)]
        crossed = spread["stats"]["cluster_bytes"] / MEGABYTE
        row(f"{size} workers", *speed, worker_peak / MEGABYTE, worker_peak / local_peak, crossed)

"""Workers on loopback: one large job split over them, and a sweep whose trials each run whole on one."""

import os
import time
from contextlib import ExitStack
from pathlib import Path

from harness import MEGABYTE, Json, listening, memory_of, rate, request, row, serving, table, watching_children

GRAPH = {"model": "gnm", "n": 1_000_000, "m": 10_000_000}
PARAMS = {"steps": 40}
SWEEPS = [
    (request("random-walk", {"model": "gnm", "n": 10_000, "m": 100_000}, params={"steps": 100}), 100),
    (request("bfs", {"model": "gnp", "n": 60, "p": 0.1}), 5000),
]


def on_workers(count: int) -> tuple[Json, int]:
    with ExitStack() as stack:
        workers = [stack.enter_context(listening("worker")) for _ in range(count)]
        server = stack.enter_context(serving("--workers", ",".join(worker.address for worker in workers)))
        ids = [worker.id for worker in workers]
        job, peak = watching_children(ids, lambda: server.run("random-walk", GRAPH, params=PARAMS, engine="cluster"))
        return job, peak + max(map(memory_of, ids))


def timed_sweep(job: Json, trials: int, count: int) -> tuple[float, Json]:
    """With so many workers, each held to a core of its own; with none, on one thread of the server."""
    with ExitStack() as stack:
        workers = [stack.enter_context(listening("worker", "--jobs", "1")) for _ in range(count)]
        for worker, core in zip(workers, sorted(os.sched_getaffinity(0)), strict=False):
            for thread in Path(f"/proc/{worker.id}/task").iterdir():
                os.sched_setaffinity(int(thread.name), {core})
        addresses = ",".join(worker.address for worker in workers)
        server = stack.enter_context(serving("--jobs", "1", "--threads", "1", "--workers", addresses))
        started = time.perf_counter()
        sweep = server.sweep({"job": {**job, "engine": "cluster" if workers else "local"}, "trials": trials})
        return time.perf_counter() - started, sweep


def whole_trials() -> None:
    table("a trial, locally (ms)", "one worker, of local speed", "two workers, of one (≥ 1.6 at 50 ms)")
    for job, trials in SWEEPS:
        turns = [[timed_sweep(job, trials, count) for count in range(3)] for _ in range(3)]
        assert all(sweep["rows"] == turns[0][0][1]["rows"] for turn in turns for _, sweep in turn)
        local, one, two = (min(seconds for seconds, _ in runs) for runs in zip(*turns, strict=True))
        row(1000 * local / trials, local / one, one / two)


def split_job() -> None:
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


if __name__ == "__main__":
    whole_trials()
    split_job()

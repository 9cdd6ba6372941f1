"""A class on one server: what a newcomer waits beside endless scripts, and the rates of small work.

With ROUNDWISE_BASELINE set to another build, the rates are also taken for that, in turns.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from harness import BINARY, Json, Process, best_time, request, row, serving, table

ENDLESS_SCRIPTS = 30
TINY_GRAPH = {"model": "gnp", "n": 60, "p": 0.1}
LUBY = {"source": (Path(__file__).parents[1] / "examples/scripts/luby.luau").read_text()}
CLIENTS = 8


@contextmanager
def timing_health(server: Process) -> Iterator[list[float]]:
    """Asks for `/health` all the while, and lists how long each reply took."""
    times: list[float] = []
    stop = threading.Event()

    def ask() -> None:
        while not stop.wait(0.005):
            times.append(best_time(server.fetch, "/health", repeats=1))

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        yield times
    finally:
        stop.set()
        thread.join()


def beside_endless_scripts(memory_limit: str) -> None:
    endless = request("script", TINY_GRAPH, params={"source": "function run() while true do end end"})
    with serving("--jobs", "2", "--memory-limit", memory_limit) as server, timing_health(server) as health:
        for _ in range(ENDLESS_SCRIPTS):
            server.send("/jobs", endless)
        newcomers: list[Callable[[], object]] = [
            lambda: server.run("bfs", TINY_GRAPH),
            lambda: server.sweep({"job": request("bfs", TINY_GRAPH)}),
            lambda: server.run("script", TINY_GRAPH, params=LUBY),
        ]
        # They come right behind the scripts, none of which has had its first turn yet.
        with ThreadPoolExecutor() as pool:
            waits = list(pool.map(lambda work: best_time(work, repeats=1), newcomers))
        time.sleep(10)
        later = max(best_time(work, repeats=1) for work in newcomers)
    row(memory_limit, *waits, later, max(health))


def beside_long_sweeps() -> None:
    source = LUBY["source"] + "".join(f"\nfunction unused{number}(x) return x + 1 end" for number in range(1150))
    sweep = {"job": request("script", TINY_GRAPH, params={"source": source}), "vary": {"seed": list(range(1000))}}
    with serving("--jobs", "2") as server, timing_health(server) as health, ThreadPoolExecutor() as pool:
        taken = best_time(lambda: list(pool.map(server.send, ["/sweeps"] * 2, [sweep] * 2)), repeats=1)
    table("script (kB)", "two sweeps of 1,000 rows accepted in (s)", "slowest /health (< 0.1 s)")
    row(len(source) // 1000, taken, max(health))


def jobs(count: int, algorithm: str, graph: Json, **fields: Json) -> Callable[[Process], int]:
    def work(server: Process) -> int:
        with ThreadPoolExecutor(CLIENTS) as pool:
            return len(list(pool.map(lambda seed: server.run(algorithm, graph, seed, **fields), range(count))))

    return work


def trials(count: int, algorithm: str, graph: Json, **fields: Json) -> Callable[[Process], int]:
    return lambda server: int(server.sweep({"job": request(algorithm, graph, 1, **fields), "trials": count})["done"])


SMALL_WORK = {
    "`bfs` jobs": jobs(1000, "bfs", TINY_GRAPH),
    "`bfs` trials": trials(5000, "bfs", TINY_GRAPH),
    "script jobs": jobs(300, "script", TINY_GRAPH, params=LUBY),
    "script trials": trials(500, "script", TINY_GRAPH, params=LUBY),
    "script trials on 5,000 nodes": trials(40, "script", {"model": "gnm", "n": 5000, "m": 25_000}, params=LUBY),
}


def rate_of(work: Callable[[Process], int], binary: str) -> float:
    with serving(binary=binary) as server:
        started = time.perf_counter()
        return work(server) / (time.perf_counter() - started)


def small_rates() -> None:
    binaries = [BINARY, *filter(None, [os.environ.get("ROUNDWISE_BASELINE")])]
    table("work", "a second", "of the baseline's (≥ 0.8)")
    for name, work in SMALL_WORK.items():
        turns = [[rate_of(work, binary) for binary in binaries] for _ in range(5)]
        ours, *baseline = map(max, zip(*turns, strict=True))
        row(name, ours, ours / baseline[0] if baseline else "")


if __name__ == "__main__":
    table("memory limit", "job (< 5 s)", "sweep (< 5 s)", "script (s)", "any, 10 s later", "slowest /health (< 0.1 s)")
    for limit in ("70%", "256MiB"):
        beside_endless_scripts(limit)
    beside_long_sweeps()
    small_rates()

"""What the benchmarks share: a real server, its memory, and tables."""

import json
import os
import re
import subprocess
import tempfile
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
BINARY = os.environ.get("ROUNDWISE_BINARY", str(Path(__file__).parents[1] / "target/release/roundwise"))
MEGABYTE = 1e6


def memory_of(process: int, field: str = "VmHWM") -> int:
    """A process's peak resident bytes, or another field of its status; 0 once it has ended. Linux only."""
    with suppress(OSError):
        if found := re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{process}/status").read_text()):
            return int(found[1]) * 1024
    return 0


def children_of(parent: int) -> list[int]:
    """Linux only."""
    children = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == parent:
                children.append(int(stat.parent.name))
    return children


def watching_children(parents: list[int], work: Callable[[], Json]) -> tuple[Json, int]:
    """What `work` returns, and the highest peak that any child of these processes reached meanwhile."""
    with ThreadPoolExecutor() as pool:
        running, peak = pool.submit(work), 0
        while not running.done():
            peak = max([peak, *(memory_of(child) for parent in parents for child in children_of(parent))])
            time.sleep(0.02)
        return running.result(), peak


@dataclass
class Process:
    id: int
    address: str

    def fetch(self, path: str, body: Json | bytes | None = None, method: str | None = None) -> bytes:
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        request = urllib.request.Request(f"http://{self.address}{path}", data, method=method)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
                return bytes(reply.read())
        except urllib.error.HTTPError as error:
            raise RuntimeError(json.load(error)["detail"]) from None

    def send(self, path: str, body: Json | bytes | None = None, method: str | None = None) -> Json:
        return dict(json.loads(self.fetch(path, body, method)))

    def run(self, algorithm: str, graph: Json, seed: int = 1, **fields: Any) -> Json:
        """A job that must succeed, on a stored graph or a generator."""
        job = self.send("/jobs?wait=300", request(algorithm, graph, seed, **fields))
        while job["status"] in ("queued", "running"):
            job = self.send(f"/jobs/{job['id']}?wait=300")
        if job["status"] != "succeeded":
            raise RuntimeError(f"{algorithm}: {job['error']}")
        return job

    def sweep(self, body: Json) -> Json:
        """A sweep, once it has ended."""
        sweep = self.send("/sweeps?wait=300", body)
        while sweep["status"] in ("queued", "running"):
            sweep = self.send(f"/sweeps/{sweep['id']}?wait=300")
        return sweep


def request(algorithm: str, graph: Json, seed: int = 1, **fields: Any) -> Json:
    source = {"id": graph["id"]} if "id" in graph else {"generator": graph}
    return {"algorithm": algorithm, "graph": source, "seed": seed, **fields}


@contextmanager
def listening(*arguments: str, binary: str = BINARY) -> Iterator[Process]:
    command = [binary, *arguments, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        try:
            assert child.stderr
            lines = (re.search(r"listening on (?:http://)?(\S+)", line) for line in child.stderr)
            address = next(filter(None, lines))[1]
            threading.Thread(target=child.stderr.read, daemon=True).start()
            yield Process(child.pid, address)
        finally:
            child.kill()


@contextmanager
def serving(*flags: str, binary: str = BINARY) -> Iterator[Process]:
    with tempfile.TemporaryDirectory() as data, listening("--data", data, *flags, binary=binary) as server:
        yield server


def best_time(work: Callable[..., object], *arguments: object, repeats: int = 3) -> float:
    """A busy machine can only slow work down, so the least time is the truest."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - started)
    return min(times)


def rate(job: Json) -> float:
    """Messages a second."""
    return float(job["stats"]["messages"] / job["timing"]["run_seconds"])


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def row(*values: object) -> None:
    print("|", " | ".join(map(cell, values)), "|", flush=True)


def table(*heads: str) -> None:
    print()
    row(*heads)
    row(*["---"] * len(heads))

"""32 clients do everything at once to a server with little memory, which is killed at random moments.

Usage: soak.py [KILLS [SEED]]. It stays on loopback, and exits with 1 if a promise is broken.
"""

import http.client
import json
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from harness import BINARY, MEGABYTE, Json, memory_of, row, table

CLIENTS = 32
MEMORY_LIMIT = 256 << 20
CAP = MEMORY_LIMIT * 3 // 2
SECONDS_BETWEEN_KILLS = (0.1, 1.6)
WATCH_SECONDS = 0.005
DOCUMENTED_FAILURES = {503, 507}
# A job or a sweep that was running in three kills.
DOCUMENTED_ENDINGS = {None, "interrupted"}
MOST_OWNED = 12


class Server:
    """On one port and one folder, however often it is killed."""

    def __init__(self, data: str) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        flags = ["--data", data, "--listen", f"127.0.0.1:{self.port}", "--memory-limit", str(MEMORY_LIMIT)]
        self.command = [BINARY, *flags]
        self.peak = 0
        self.faults: list[str] = []
        self.start()

    def start(self) -> None:
        self.child = subprocess.Popen(self.command, env={"RUST_LOG": "warn"})

    def kill(self) -> None:
        self.child.kill()
        self.child.wait()

    def watch(self, seconds: float) -> None:
        """Holds it to the cap, by the kernel's own high-water mark, which no short peak escapes."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            time.sleep(WATCH_SECONDS)
            if self.child.poll() is not None:
                raise SystemExit(f"the server ended by itself, with {self.child.returncode}")
            self.peak = max(self.peak, memory_of(self.child.pid))
            if self.peak > CAP:
                raise SystemExit(f"the server hit its cap, with {self.peak / MEGABYTE:.0f} MB")

    def begin(self, method: str, path: str, body: Json | bytes | None = None) -> http.client.HTTPConnection:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body)
        return connection

    def ask(self, method: str, path: str, body: Json | bytes | None = None) -> tuple[int, bytes]:
        connection = self.begin(method, path, body)
        try:
            reply = connection.getresponse()
            text = reply.read()
        finally:
            connection.close()
        if reply.status >= 500 and reply.status not in DOCUMENTED_FAILURES:
            self.faults.append(f"{method} {path}: {text!r}")
        return reply.status, text

    def metric(self, name: str) -> int:
        return int(self.ask("GET", "/metrics")[1].decode().split(f"\nroundwise_{name} ")[1].split()[0])


@cache
def edge_list(edges: int) -> bytes:
    draw = random.Random(edges)
    return "".join(f"n{draw.randrange(edges // 5)} n{draw.randrange(edges // 5)}\n" for _ in range(edges)).encode()


@dataclass
class Client:
    server: Server
    draw: random.Random
    owned: list[str] = field(default_factory=list)
    deleted: list[str] = field(default_factory=list)
    done: Counter[str] = field(default_factory=Counter)

    def create(self, kind: str, body: Json | bytes) -> None:
        status, text = self.server.ask("POST", f"/{kind}", body)
        if status == 201:
            self.owned.append(f"/{kind}/{json.loads(text)['id']}")
        elif status not in (429, *DOCUMENTED_FAILURES):
            self.server.faults.append(f"POST /{kind}: {text!r}")

    def generated(self, algorithm: str, *sizes: int) -> Json:
        nodes = self.draw.choice(sizes)
        return {"algorithm": algorithm, "graph": {"generator": {"model": "gnm", "n": nodes, "m": 4 * nodes}}}

    def upload(self) -> None:
        self.create("graphs", edge_list(self.draw.choice([100, 100, 20_000, 20_000, 600_000])))

    def job(self) -> None:
        algorithm = self.draw.choice(["bfs", "shingles", "random-walk"])
        self.create("jobs", self.generated(algorithm, *[50] * 12, *[3000] * 6, 30_000, 120_000))

    def inline_job(self) -> None:
        edges = [[at % 300, 300 + at // 300] for at in range(self.draw.choice([10, 30_000]))]
        self.create("jobs", {"algorithm": "bfs", "graph": {"edges": edges}})

    def trace(self) -> None:
        self.create("jobs", {**self.generated("bfs", 50, 50, 1000), "trace": True})

    def sweep(self) -> None:
        self.create("sweeps", {"job": self.generated("communities", 50, 300), "trials": 4})

    def download_path(self) -> str:
        path = self.draw.choice(self.owned or ["/health"])
        parts = {"graphs": ["/edges", "/edges?format=gexf"], "jobs": ["/result", "/result?format=graphml", "/trace"]}
        return path + self.draw.choice(parts.get(path.split("/")[1], [""]))

    def download(self) -> None:
        path = self.download_path()
        if self.server.ask("GET", path)[0] == 404:
            self.server.faults.append(f"{path} was lost")

    def hang_up(self) -> None:
        path = self.draw.choice([self.download_path(), "/graphs"])
        is_upload = path == "/graphs"
        connection = self.server.begin("POST" if is_upload else "GET", path, edge_list(20_000) if is_upload else None)
        time.sleep(self.draw.choice([0, 0.001, 0.1, 1]))
        connection.close()

    def delete(self) -> None:
        if not self.owned:
            return
        # From here on it may or may not exist, unless the deletion is acknowledged.
        path = self.owned.pop(self.draw.randrange(len(self.owned)))
        query = "?graph=true" if path.startswith("/jobs") else ""
        if self.draw.random() < 0.2:
            self.server.begin("DELETE", path + query).close()
        elif (status := self.server.ask("DELETE", path + query)[0]) == 204:
            self.deleted.append(path)
        elif status == 404:
            self.server.faults.append(f"{path} was lost")

    def work_until(self, stop: threading.Event) -> None:
        creations = [self.upload, self.job, self.inline_job, self.trace, self.sweep]
        actions: list[Callable[[], None]] = [*creations, self.download, self.download, self.hang_up, self.delete]
        while not stop.is_set():
            action = self.delete if len(self.owned) > MOST_OWNED else self.draw.choice(actions)
            try:
                action()
                self.done[action.__name__] += 1
            except (OSError, http.client.HTTPException):
                time.sleep(0.05)
            time.sleep(self.draw.uniform(0, 0.3))

    def audit(self) -> None:
        for path in self.owned:
            status, text = self.server.ask("GET", path)
            record = json.loads(text)
            is_unfinished = record.get("status") in ("queued", "running")
            if status != 200 or is_unfinished or (record.get("error") or {}).get("code") not in DOCUMENTED_ENDINGS:
                self.server.faults.append(f"{path}: {text!r}")
        self.server.faults += [f"{path} came back" for path in self.deleted if self.server.ask("GET", path)[0] != 404]


def come_to_rest(server: Server) -> None:
    gauges = ("jobs_queued", "jobs_running", "memory_reserved_bytes")
    for _ in range(600):
        server.watch(0.5)
        if not any(map(server.metric, gauges)):
            return
    server.faults.append(f"it never came to rest: {[(name, server.metric(name)) for name in gauges]}")


def soak(server: Server, kills: int, seed: int) -> None:
    clients = [Client(server, random.Random(f"{seed} {number}")) for number in range(CLIENTS)]
    stop = threading.Event()
    threads = [threading.Thread(target=client.work_until, args=[stop], daemon=True) for client in clients]
    for thread in threads:
        thread.start()
    draw = random.Random(seed)
    for _ in range(kills):
        server.watch(draw.uniform(*SECONDS_BETWEEN_KILLS))
        server.kill()
        server.start()
    # One long life too, in which anything that leaks can add up.
    server.watch(30)
    stop.set()
    while any(thread.is_alive() for thread in threads):
        server.watch(0.1)
    come_to_rest(server)
    for client in clients:
        client.audit()

    done = sum((client.done for client in clients), Counter[str]())
    table("kills", *sorted(done), "peak / limit (< 1.5)", "faults (0)")
    row(kills, *(done[name] for name in sorted(done)), server.peak / MEMORY_LIMIT, len(server.faults))


def main(kills: int = 200, seed: int = 1) -> None:
    with tempfile.TemporaryDirectory() as data:
        server = Server(data)
        try:
            soak(server, kills, seed)
        finally:
            server.kill()
    if server.faults:
        raise SystemExit("\n".join(server.faults[:20]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

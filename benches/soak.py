"""32 clients do everything at once to a server with little memory, which is killed at random moments.
So are its two workers, which stay away for a while.

Usage: soak.py [KILLS [SEED]]. It stays on loopback, and exits with 1 if a promise is broken.
"""

import http.client
import io
import json
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from harness import BINARY, MEGABYTE, Json, children_of, memory_of, row, table

CLIENTS = 32
MEMORY_LIMIT = 256 << 20
CAP = MEMORY_LIMIT * 3 // 2
SECONDS_BETWEEN_KILLS = (0.1, 1.6)
WATCH_SECONDS = 0.005
WORKERS = 2
# In each life of the server, a worker is killed with this chance. It is back in the next.
WORKER_KILL_CHANCE = 0.3
DOCUMENTED_FAILURES = {503, 507}
# A job or a sweep that was running in three kills.
DOCUMENTED_ENDINGS = {None, "interrupted"}
MOST_OWNED = 12
SCRIPT = (Path(__file__).parents[1] / "examples/scripts/luby.luau").read_text()


class Program:
    """On one port, however often it is killed."""

    def __init__(self, *arguments: str) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        self.command = [BINARY, *arguments, "--listen", self.address, "--memory-limit", str(MEMORY_LIMIT)]
        self.start()

    def start(self) -> None:
        self.child = subprocess.Popen(self.command, env={"RUST_LOG": "error"})

    def is_up(self) -> bool:
        return self.child.poll() is None

    def kill(self) -> None:
        """Its children must end with it."""
        children = children_of(self.child.pid)
        self.child.kill()
        self.child.wait()
        deadline = time.monotonic() + 10
        while any(memory_of(child, "VmRSS") for child in children):
            if time.monotonic() > deadline:
                raise SystemExit(f"a child outlived its parent: one of {children}")
            time.sleep(WATCH_SECONDS)


class Server(Program):
    def __init__(self, data: str) -> None:
        self.workers = [Program("worker", "--jobs", "1") for _ in range(WORKERS)]
        self.peak = 0
        self.faults: list[str] = []
        super().__init__("--data", data, "--workers", ",".join(worker.address for worker in self.workers))

    def held_with_children(self) -> int:
        children = children_of(self.child.pid)
        return memory_of(self.child.pid, "VmRSS") + sum(memory_of(child, "RssAnon") for child in children)

    def watch(self, seconds: float) -> None:
        """Holds it to the cap, by the kernel's own high-water mark, and by samples that add its children."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            time.sleep(WATCH_SECONDS)
            if self.child.poll() is not None:
                raise SystemExit(f"the server ended by itself, with {self.child.returncode}")
            self.peak = max(self.peak, memory_of(self.child.pid), self.held_with_children())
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


@cache
def workbook(edges: int) -> bytes:
    def relation(kind: str, target: str) -> str:
        kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        return f'<Relationships><Relationship Id="r" Type="{kind}" Target="{target}"/></Relationships>'

    def sheet_row(line: str) -> str:
        return "<row>" + "".join(f'<c t="inlineStr"><is><t>{end}</t></is></c>' for end in line.split()) + "</row>"

    rows = "".join(map(sheet_row, edge_list(edges).decode().splitlines()))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("_rels/.rels", relation("officeDocument", "xl/workbook.xml"))
        book.writestr("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/s.xml"))
        book.writestr("xl/workbook.xml", '<workbook><sheets><sheet name="edges" r:id="r"/></sheets></workbook>')
        book.writestr("xl/worksheets/s.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    return file.getvalue()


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

    def workbook(self) -> None:
        self.create("graphs", workbook(self.draw.choice([100, 20_000])))

    def scripted(self, *sizes: int) -> Json:
        return {**self.generated("script", *sizes), "params": {"source": SCRIPT, "check": "independent-set"}}

    def script(self) -> None:
        self.create("jobs", {**self.scripted(50, 50, 50, 3000), "trace": self.draw.random() < 0.3})

    def job(self) -> None:
        algorithm = self.draw.choice(["bfs", "shingles", "random-walk"])
        self.create("jobs", self.generated(algorithm, *[50] * 12, *[3000] * 6, 30_000, 120_000))

    def inline_job(self) -> None:
        edges = [[at % 300, 300 + at // 300] for at in range(self.draw.choice([10, 30_000]))]
        self.create("jobs", {"algorithm": "bfs", "graph": {"edges": edges}})

    def trace(self) -> None:
        self.create("jobs", {**self.generated("bfs", 50, 50, 1000), "trace": True})

    def sweep(self) -> None:
        job = self.draw.choice([self.generated("communities", 50, 300), self.scripted(50, 300)])
        self.create("sweeps", {"job": {**job, "engine": self.draw.choice(["local", "cluster"])}, "trials": 4})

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
        creations = [self.upload, self.workbook, self.job, self.script, self.inline_job, self.trace, self.sweep]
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
            has_failed = (record.get("error") or {}).get("code") not in DOCUMENTED_ENDINGS
            has_failed_trials = any(each["failed"] for each in record.get("rows", []))
            if status != 200 or is_unfinished or has_failed or has_failed_trials:
                self.server.faults.append(f"{path}: {text!r}")
        self.server.faults += [f"{path} came back" for path in self.deleted if self.server.ask("GET", path)[0] != 404]


def come_to_rest(server: Server) -> None:
    gauges = ("jobs_queued", "jobs_running", "jobs_paused", "memory_reserved_bytes")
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
        seconds = draw.uniform(*SECONDS_BETWEEN_KILLS)
        server.watch(seconds / 2)
        for worker in server.workers:
            if not worker.is_up():
                worker.start()
            elif draw.random() < WORKER_KILL_CHANCE:
                worker.kill()
        server.watch(seconds / 2)
        server.kill()
        server.start()
    for worker in server.workers:
        if not worker.is_up():
            worker.start()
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


def main(kills: int = 1000, seed: int = 1) -> None:
    with tempfile.TemporaryDirectory() as data:
        server = Server(data)
        try:
            soak(server, kills, seed)
        finally:
            for program in [server, *server.workers]:
                program.kill()
    if server.faults:
        raise SystemExit("\n".join(server.faults[:20]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

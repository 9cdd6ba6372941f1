"""Scripts: their rate beside PyDistSim's, their memory, and how soon a cancel gets through."""

import time
from functools import partial
from pathlib import Path

import networkx

from flooding import pydistsim_rate
from harness import Json, memory_of, rate, request, row, serving, table, watching_children

NODES = 100_000
GRAPH = {"model": "gnm", "n": NODES, "m": 10 * NODES}
EXAMPLES = Path(__file__).parents[1] / "examples/scripts"
GOSSIP = """
local Word = message("word", { value = 32 })
function run(node)
    local sum = node.id
    for _ = 1, %d do
        %s
        for _, m in node:next_round() do
            sum = (sum + m.value) %% 2 ^ 32
        end
    end
    return sum
end
"""
SCRIPTS = {
    "flooding": (EXAMPLES / "flooding.luau").read_text(),
    "Luby": (EXAMPLES / "luby.luau").read_text(),
    "five broadcasts": GOSSIP % (5, "node:broadcast(Word { value = sum })"),
    "a send to each": GOSSIP % (1, "for _, to in node.neighbours do node:send(to, Word { value = sum }) end"),
}
ENDLESS = {
    "a loop": "while true do end",
    "`pcall` in a recursion": "while true do pcall(run) end",
    "pattern matching": "string.find(('a'):rep(99), ('a*'):rep(40) .. 'b')",
}


def measure(source: str, threads: int) -> tuple[float, float]:
    """The best rate of three, and the peak bytes a node of the server and its child, graph and messages included."""
    with serving("--threads", str(threads)) as server:
        idle = memory_of(server.id, "VmRSS")
        run = partial(server.run, "script", GRAPH, params={"source": source})
        _, child_peak = watching_children([server.id], run)
        peak = child_peak + memory_of(server.id) - idle
        jobs = [run() for _ in range(3)]
        return max(map(rate, jobs)), peak / NODES


def seconds_to_cancel(body: str) -> float:
    graph: Json = {"model": "path", "n": 3}
    with serving() as server:
        job = server.send("/jobs", request("script", graph, params={"source": f"function run() {body} end"}))
        time.sleep(0.5)
        started = time.perf_counter()
        assert server.send(f"/jobs/{job['id']}/cancel", b"")["status"] == "cancelled"
        return time.perf_counter() - started


if __name__ == "__main__":
    peer = pydistsim_rate(networkx.gnm_random_graph(1000, 10_000, seed=1))
    print(f"PyDistSim floods at {peer:,.0f} messages a second.")
    table("script", "messages a second", "of PyDistSim (≥ 150)", "bytes a node (≤ 4,000)", "two threads (≥ 1.6)")
    for name, source in SCRIPTS.items():
        (one, size), (two, _) = measure(source, 1), measure(source, 2)
        row(name, one, one / peer, size, two / one)
    table("endless", "seconds to cancel (< 1)")
    for name, body in ENDLESS.items():
        row(name, seconds_to_cancel(body))

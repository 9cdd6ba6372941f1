import pytest

from harness import cell, memory_of, serving


def test_cells_keep_three_figures():
    assert [cell(value) for value in (0.12345, 1234.6, 1000, "a")] == ["0.123", "1,235", "1,000", "a"]


def test_a_job_is_run_and_a_failure_is_raised():
    path = {"model": "path", "n": 3}
    with serving() as server:
        assert server.run("bfs", path, params={"source": 0})["stats"]["messages"] == 4
        assert memory_of(server.id) >= memory_of(server.id, "RssAnon") > 0
        with pytest.raises(RuntimeError, match="round_limit"):
            server.run("bfs", path, limits={"rounds": 1})
        with pytest.raises(RuntimeError, match="dfs"):
            server.run("dfs", path)

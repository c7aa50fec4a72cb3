"""The example, on a real cluster of two worker processes."""

import csv
import os
import shutil
from pathlib import Path

import pytest
from distributed import Client

import pixwring


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "examples")
    import optimize_with_dask

    return optimize_with_dask


def test_a_set_of_files_is_done_and_a_second_run_finishes_it(example):
    os.makedirs("in/deeper")
    for name in ["art.png", "deeper/bounce.gif", "deeper/deep.png"]:
        shutil.copyfile(Path(name).name, f"in/{name}")
    Path("in/=bad.png").write_bytes(Path("art.png").read_bytes()[:60])
    with example.local_cluster(2) as cluster, Client(cluster):
        address = cluster.scheduler_address
        workers = Client.current().run(os.getpid)
        assert len({os.getpid(), *workers.values()}) == 3
        assert all(one.startswith("tcp://127.0.0.1:") for one in [address, *workers])

        def run(*arguments):
            status = example.main(["in", *arguments, "--effort", "1", "--scheduler", address])
            with open("report.csv", newline="") as file:
                return status, {Path(row["file"]).name: row for row in csv.DictReader(file)}

        status, rows = run("out")
        assert (status, [row["status"] for row in rows.values()]) == (1, ["failed", *["done"] * 3])
        assert "at byte" in rows["'=bad.png"]["message"]
        assert pixwring.diff("in/deeper/bounce.gif", "out/deeper/bounce.gif").same

        os.remove("out/art.png")
        shutil.copyfile("art.png", "in/=bad.png")
        status, rows = run("out")
        assert (status, [row["status"] for row in rows.values()]) == (
            0,
            ["done"] * 2 + ["skipped"] * 2,
        )

        _, rows = run("converted", "--to", "gif")
        assert "16" in rows["deep.png"]["message"]
        assert pixwring.inspect("converted/art.png.gif")["format"] == "gif"

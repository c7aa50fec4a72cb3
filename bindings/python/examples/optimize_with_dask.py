"""Optimises or converts every image under a folder, on as many machines as Dask has.

    python optimize_with_dask.py images smaller --report report.csv
    python optimize_with_dask.py scans converted --to png --scheduler tcp://HOST:8786

Each file becomes a row of the report, even if it cannot be read. An output appears whole or not at
all, so a run that was cut short is finished by running it again. Every worker must see both
folders under the same paths.
"""

import argparse
import collections
import contextlib
import csv
import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import dask.bag
from distributed import Client, LocalCluster

import pixwring

OPTIMIZED = {".png", ".apng", ".gif"}
CONVERTED = OPTIMIZED | {".jpg", ".jpeg", ".webp", ".bmp", ".tif", ".tiff", ".ppm", ".pgm", ".npy"}


class Row(NamedTuple):
    file: str
    status: str
    """``done``, ``skipped`` if an earlier run did it, or ``failed``."""
    bytes_before: int | None = None
    bytes_after: int | None = None
    message: str = ""


def process(name: str, source: Path, target: Path, to: str | None, options: dict[str, Any]) -> Row:
    """Does one file on one thread, and returns any error as a value."""
    # The old extension stays in the name, so that a.jpg and a.png cannot claim one output.
    old, new = source / name, target / (f"{name}.{to}" if to else name)
    try:
        if new.exists() and new.stat().st_mtime >= old.stat().st_mtime:
            return Row(name, "skipped", old.stat().st_size, new.stat().st_size)
        new.parent.mkdir(parents=True, exist_ok=True)
        report = (
            pixwring.write(new, old, **options)
            if to
            else pixwring.optimize(old, new, **options).report
        )
        said = [one["message"] for one in report["diagnostics"] if one["severity"] == "warning"]
        return Row(name, "done", old.stat().st_size, new.stat().st_size, "; ".join(said))
    except (pixwring.Error, OSError) as error:
        return Row(name, "failed", message=str(error))


def ignore_warnings() -> None:
    """They go into the rows."""
    warnings.simplefilter("ignore", pixwring.PixwringWarning)


def run(
    client: Client, source: Path, target: Path, to: str | None = None, **options: Any
) -> list[Row]:
    source, target = source.resolve(), target.resolve()
    names = sorted(
        str(path.relative_to(source))
        for path in source.rglob("*")
        if path.suffix.lower() in (CONVERTED if to else OPTIMIZED) and target not in path.parents
    )
    client.run(ignore_warnings)
    # A task takes many files, so that millions of them do not overwhelm the scheduler.
    bag = dask.bag.from_sequence(names, partition_size=max(1, len(names) // 10_000))
    rows: list[Row] = client.compute(bag.map(process, source, target, to, options)).result()
    return rows


def write_report(rows: list[Row], path: Path) -> None:
    def as_text(cell: object) -> object:
        """A spreadsheet would run a name such as =1+1."""
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        csv.writer(file).writerows([Row._fields, *(map(as_text, row) for row in rows)])


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    parser.add_argument("--to", choices=["png", "apng", "gif"], help="convert, and do not optimise")
    parser.add_argument("--effort", type=int, choices=range(10))
    parser.add_argument("--report", type=Path, default="report.csv")
    parser.add_argument("--scheduler", help="a cluster's address [default: this machine]")
    parser.add_argument(
        "--workers", type=int, help="processes on this machine [default: one a core]"
    )
    given = parser.parse_args(arguments)
    if not given.source.is_dir() or given.source.resolve() == given.target.resolve():
        parser.error("the source must be a folder, and the target another")
    with contextlib.ExitStack() as stack:
        cluster = given.scheduler or stack.enter_context(local_cluster(given.workers))
        client = stack.enter_context(Client(cluster))
        rows = run(client, given.source, given.target, given.to, effort=given.effort)
    write_report(rows, given.report)
    counts = collections.Counter(row.status for row in rows)
    print(", ".join(f"{counts[status]} {status}" for status in ("done", "skipped", "failed")))
    return 1 if counts["failed"] else 0


def local_cluster(workers: int | None) -> LocalCluster:
    """Worker processes that listen only to this machine."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

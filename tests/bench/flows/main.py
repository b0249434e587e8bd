"""Times whole `inlay run` processes: against DuckDB and Polars, under a memory limit, as flows grow, and on a cluster."""

import argparse
import json
import math
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import tiles

Workload = Callable[[], list[tiles.Tile]]

RACED: list[Workload] = [tiles.clean, tiles.rollup, tiles.window, tiles.dedupe, tiles.wide, tiles.sixty]
LARGE: list[Workload] = [*RACED, tiles.big_join, tiles.big_sort, tiles.big_group]
PLANNED: list[Workload] = [tiles.trivial, tiles.long_chain, tiles.many_columns, tiles.stacked_fan_outs]


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch

    def chosen(self, workloads: list[Workload]) -> list[Workload]:
        return [workload for workload in workloads if not self.options.only or workload.__name__ in self.options.only]

    def data(self, rows: int) -> Path:
        folder = self.options.data / str(rows)
        # In a process of its own, because a child's peak resident size starts at its parent's.
        subprocess.run([sys.executable, Path(__file__).with_name("data.py"), folder, str(rows)], check=True)
        return folder

    def results(self, side: str) -> Path:
        folder = self.scratch / side
        folder.mkdir(exist_ok=True)
        return folder

    def emptied(self, side: str) -> Path:
        """Replacing a file makes ext4 wait for the disk, which would time the disk instead of the engine."""
        for file in self.results(side).iterdir():
            file.unlink()
        return self.results(side)

    def start(self, workload: Workload, folder: Path, *flags: str) -> subprocess.Popen[bytes]:
        flow = folder / f"{workload.__name__}.json"
        flow.write_text(json.dumps({"name": workload.__name__, "actions": workload()}))
        results = self.emptied("inlay")
        outputs = [f"--output={name}={results / name}.parquet" for name in output_names(workload)]
        command = [self.options.inlay, "run", flow, "--workspace", self.scratch / "workspace", *outputs, *flags]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL)

    def inlay(self, workload: Workload, folder: Path, *flags: str) -> tuple[float, float]:
        """Seconds, and peak resident megabytes."""
        process, start = self.start(workload, folder, *flags), time.perf_counter()
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{workload.__name__} failed")
        return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6

    def peer(self, side: str, workload: Workload, folder: Path) -> float:
        command = [sys.executable, Path(__file__).with_name("peers.py"), side, workload.__name__, self.emptied(side)]
        return float(subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)

    def typical(self, workload: Workload, folder: Path, *flags: str) -> float:
        return statistics.median(self.inlay(workload, folder, *flags)[0] for _ in range(self.options.runs))

    def speed(self) -> None:
        folder, ratios = self.data(self.options.rows), {}
        table("Workload", "Inlay", "DuckDB", "Polars", "Inlay over the faster peer")
        for workload in self.chosen(RACED):
            rounds = [
                (self.inlay(workload, folder)[0], self.peer("duckdb", workload, folder), self.peer("polars", workload, folder))
                for _ in range(self.options.runs)
            ]
            for name in output_names(workload):
                for side in ("duckdb", "polars"):
                    require_equal(self.results("inlay") / f"{name}.parquet", self.results(side) / f"{name}.parquet")
            ours, *theirs = map(statistics.median, zip(*rounds))
            ratios[workload] = ours / min(theirs)
            row(workload.__name__, *(f"{seconds:.2f} s" for seconds in (ours, *theirs)), f"{ratios[workload]:.2f}")
        if all(workload in ratios for workload in RACED[:5]):
            print(f"\nGeometric mean of the first five: {math.prod(ratios[workload] for workload in RACED[:5]) ** 0.2:.2f}")

    def memory(self) -> None:
        folder = self.data(self.options.rows * 4)
        table("Workload", "Time", "Peak resident size", "Ctrl-C takes")
        for workload in self.chosen(LARGE):
            seconds, megabytes = self.inlay(workload, folder, "--memory-limit=1GB")
            process = self.start(workload, folder, "--memory-limit=1GB")
            time.sleep(seconds / 2)
            process.send_signal(signal.SIGINT)
            interrupted = time.perf_counter()
            process.wait()
            row(workload.__name__, f"{seconds:.1f} s", f"{megabytes:.0f} MB", f"{time.perf_counter() - interrupted:.2f} s")

    def growth(self) -> None:
        small, large = self.data(self.options.rows // 10), self.data(self.options.rows)
        table("Workload", "Time for ten times the rows")
        for workload in self.chosen(RACED):
            row(workload.__name__, f"{self.typical(workload, large) / self.typical(workload, small):.1f}×")
        table("Flow, on 1,000 rows", "Whole run")
        for workload in self.chosen(PLANNED):
            row(workload.__name__, f"{self.typical(workload, small) * 1000:.0f} ms")

    def cluster(self) -> None:
        folder = self.data(self.options.rows)
        start = lambda *flags: subprocess.Popen([self.options.inlay, "cluster", *flags, "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        nodes = [start("scheduler", "--port=0")]
        try:
            url = json.loads(nodes[0].stdout.readline())["url"]
            nodes += [start("executor", f"--scheduler={url}", "--tasks=1") for _ in range(2)]
            table("Workload", "Local", "Two executors on this machine", "Ratio")
            for workload in self.chosen([tiles.trivial, *RACED]):
                local, spread = self.typical(workload, folder), self.typical(workload, folder, f"--cluster={url}")
                row(workload.__name__, f"{local:.2f} s", f"{spread:.2f} s", f"{spread / local:.1f}")
        finally:
            for node in reversed(nodes):
                node.terminate()
                node.wait()


def output_names(workload: Workload) -> list[str]:
    return [tile["name"] for tile in workload() if tile["type"] == "PublishToVault"]


def require_equal(ours: Path, theirs: Path) -> None:
    """Compares row by row, in the order of the columns that are not fractions. Sums may differ in their last digits."""
    columns = [(f'"{name}"', kind) for name, kind, *_ in duckdb.sql(f"DESCRIBE '{ours}'").fetchall()]
    order = ", ".join([name for name, kind in columns if kind != "DOUBLE"][:8])
    is_same = lambda name, kind: f"a.{name} IS NOT DISTINCT FROM b.{name}" + (f" OR abs(a.{name} - b.{name}) <= 1e-9 * abs(a.{name})" if kind == "DOUBLE" else "")
    differs = " OR ".join(f"({is_same(*column)}) IS NOT TRUE" for column in columns)
    sides = f"(FROM '{ours}' ORDER BY {order}) a POSITIONAL JOIN (FROM '{theirs}' ORDER BY {order}) b"
    [(count,)] = duckdb.sql(f"SELECT count(*) FROM {sides} WHERE {differs}").fetchall()
    if count:
        sys.exit(f"{count} rows of {ours} differ from {theirs}")


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inlay", type=Path)
    parser.add_argument("part", choices=["speed", "memory", "growth", "cluster"])
    parser.add_argument("--data", type=Path, required=True, help="where generated files are kept between runs")
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", action="append", metavar="WORKLOAD")
    options = parser.parse_args()
    duckdb.execute("SET enable_progress_bar = false")
    with tempfile.TemporaryDirectory() as scratch:
        getattr(Bench(options, Path(scratch)), options.part)()


if __name__ == "__main__":
    main()

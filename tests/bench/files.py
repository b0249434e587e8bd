"""Times conversions between formats against Polars, and what detection adds to reading a clean CSV file.

usage: python tests/bench/files.py INLAY DATA_FOLDER [ROWS]

Times are CPU seconds of whole processes, the least of several runs.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = 3
POLARS_READS = {".csv": "scan_csv({!r}, try_parse_dates=True)", ".parquet": "scan_parquet({!r})", ".jsonl": "scan_ndjson({!r})"}
POLARS_WRITES = {".csv": "sink_csv({!r})", ".parquet": "sink_parquet({!r}, compression='snappy')", ".jsonl": "sink_ndjson({!r})"}
ORDER_TYPES = {
    "LONG": ["order_id", "customer_id", "product_id", "quantity"],
    "STRING": ["name", "email", "sku", "status"],
    "DATE": ["ordered_on"],
    "DOUBLE": ["price"],
}


def seconds(*commands: list) -> list[float]:
    """The commands take turns, so that a change in the machine's load falls on all of them."""

    def once(command: list) -> float:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            sys.exit(f"{command} failed")
        return usage.ru_utime + usage.ru_stime

    return [min(times) for times in zip(*([once(command) for command in commands] for _ in range(RUNS)))]


def main(inlay: str, folder: str, rows: str = "5000000") -> None:
    data = Path(folder) / rows
    subprocess.run([sys.executable, Path(__file__).parent / "flows" / "data.py", data, rows], check=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        export = [inlay, "--workspace", scratch / "workspace", "data", "export"]

        print("| Conversion | Inlay | Polars | Ratio |\n|---|---|---|---|")
        for source, target in [
            (data / "orders.csv", "orders.csv"),
            (data / "orders.csv", "orders.parquet"),
            (data / "events.parquet", "events.csv"),
            (data / "events.parquet", "events.jsonl"),
            (scratch / "events.jsonl", "events.parquet"),
            (data / "wide.parquet", "wide.parquet"),
        ]:
            target = scratch / target
            steps = [POLARS_READS[source.suffix].format(str(source)), POLARS_WRITES[target.suffix].format(str(target))]
            ours, theirs = seconds([*export, source, target], [sys.executable, "-c", "import polars; polars." + ".".join(steps)])
            print(f"| {source.name} to {target.suffix} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f} |", flush=True)

        detected = [*export, data / "orders.csv", scratch / "orders.parquet"]
        given = ["--encoding=utf-8", "--delimiter=,", "--skip-rows=0", "--header"]
        given += [f"--type={column}={kind}" for kind, columns in ORDER_TYPES.items() for column in columns]
        with_detection, without = seconds(detected, detected + given)
        print(f"\norders.csv with everything detected, over everything given: {with_detection / without:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])

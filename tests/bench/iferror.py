#!/usr/bin/env python3
"""Times IFERROR(LONG(text), 0) on clean rows and on rows of which half fail.

usage: tests/bench/iferror.py INLAY [--rows N] [--runs N]     (INLAY is a release build)

Each figure is the least CPU time of a whole `inlay eval` process. Exits 1 if a total is wrong, or if
failing rows cost more than twice what clean ones do.
"""
import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

FORMULA = "SUM(IFERROR(LONG(`text`), 0))"
READ_ONLY = "COUNT(`text`)"
HIGHEST_RATIO = 2


def inlay(binary, folder, *arguments):
    """Runs one command, and gives its JSON and its CPU seconds."""
    command = [binary, *arguments, "--workspace", folder / "workspace", "--json"]
    before = os.times()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    after = os.times()
    return json.loads(output), after.children_user + after.children_system - before.children_user - before.children_system


def make_input(binary, folder, name, rows, failing_share):
    """Writes a Parquet file of text, and gives its path and the total of its numbers."""
    generator, total = random.Random(1), 0
    source, target = folder / f"{name}.csv", folder / f"{name}.parquet"
    with source.open("w") as file:
        file.write("text\n")
        for _ in range(rows):
            number = str(generator.randrange(1_000_000, 10_000_000))
            if generator.random() < failing_share:
                # The fault may be anywhere, so that no early look at the first letter is enough.
                place = generator.randrange(len(number))
                number = f"{number[:place]}x{number[place + 1:]}"
            else:
                total += int(number)
            file.write(number + "\n")
    inlay(binary, folder, "data", "export", source, target, "--type", "text=STRING")
    return target, total


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inlay", type=lambda path: Path(path).resolve())
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=9)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clean, clean_total = make_input(options.inlay, folder, "clean", options.rows, 0)
        failing, failing_total = make_input(options.inlay, folder, "failing", options.rows, 0.5)
        jobs = {
            "reading alone": (READ_ONLY, clean, options.rows),
            "clean": (FORMULA, clean, clean_total),
            "half failing": (FORMULA, failing, failing_total),
        }
        seconds = {label: [] for label in jobs}
        for _ in range(options.runs):
            for label, (formula, file, expected) in jobs.items():
                result, time = inlay(options.inlay, folder, "eval", formula, "--input", file)
                if result["values"] != [expected]:
                    sys.exit(f"{label}: got {result['values']}, expected {expected}")
                seconds[label].append(time)

    for label, times in seconds.items():
        print(f"{label:14} {min(times):.2f} s")
    ratio = min(seconds["half failing"]) / min(seconds["clean"])
    print(f"half failing costs {ratio:.2f} times clean on {options.rows:,} rows (target: at most {HIGHEST_RATIO})")
    return int(ratio > HIGHEST_RATIO)


if __name__ == "__main__":
    sys.exit(main())

"""Times SCIM's `userName eq` look-up among 1,000 users and among 100,000, and fails unless it stays flat.

The instances run at once and are asked in turn, so that a busy machine slows them alike. The users are written
straight into the catalogue, because only the look-up is being measured.
"""

import argparse
import json
import random
import sqlite3
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote

sys.path.append(str(Path(__file__).parent.parent / "clients"))
from instance import Instance, running_instance  # noqa: E402

SIZES = [1_000, 10_000, 100_000]
LOOK_UPS = 1_000
FLAT = 1.5

ADD_USER = """
    INSERT INTO users (user_name, user_name_key, work_email_key, role_id, created_at, updated_at)
    VALUES (?1, ?1, ?1, 4, 0, 0)
"""


def user_name(number: int) -> str:
    return f"user{number}@example.org"


def timed_look_up(instance: Instance, size: int) -> Callable[[], float]:
    with closing(sqlite3.connect(instance.folder / "workspace" / "catalogue.sqlite")) as catalogue, catalogue:
        catalogue.executemany(ADD_USER, ([user_name(number)] for number in range(size)))
    headers = {"Authorization": f"Bearer {instance.cli('token', 'create')['token']}"}
    http, numbers = HTTPConnection(instance.url.removeprefix("http://")), random.Random(size)

    def look_up() -> float:
        name = user_name(numbers.randrange(size))
        path = "/api/identity/v1/scim/Users?filter=" + quote(f'userName eq "{name}"')
        started = time.perf_counter()
        http.request("GET", path, headers=headers)
        answer = http.getresponse().read()
        seconds = time.perf_counter() - started
        assert [user["userName"] for user in json.loads(answer)["Resources"]] == [name]
        return seconds

    return look_up


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inlay", type=Path, help="a release build of inlay")
    inlay = str(parser.parse_args().inlay.resolve())
    with ExitStack() as stack:
        look_ups = [timed_look_up(stack.enter_context(running_instance(inlay)), size) for size in SIZES]
        rounds = [[look_up() for look_up in look_ups] for _ in range(LOOK_UPS)]

    medians = [statistics.median(times) for times in zip(*rounds)]
    for size, median in zip(SIZES, medians):
        print(f"{size:>7,} users: {median * 1000:.2f} ms, {median / medians[0]:.2f} times the first")
    return int(medians[-1] > FLAT * medians[0])


if __name__ == "__main__":
    sys.exit(main())

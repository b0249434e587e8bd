"""Times a six-card dashboard under an embed token, against DuckDB running the same six queries on the same rows.

A load is the POST of the token and then all six cards at once, as the viewer's page asks for them. Inlay keeps no
results between requests, so every load computes them.
"""

import argparse
import base64
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import duckdb

ORDERS = """
    SELECT i AS order_id, DATE '2028-01-01' + (hash(i, 1) % 1200)::INT AS ordered_on,
           'Region ' || hash(i, 2) % 8 AS region, ['Online', 'Store', 'Wholesale'][1 + (hash(i, 3) % 3)::INT] AS channel,
           'Category ' || hash(i, 4) % 12 AS category, 'Product ' || hash(i, 5) % 1000 AS product,
           (1 + hash(i, 6) % 9)::BIGINT AS quantity, (hash(i, 7) % 50000) / 100 AS revenue
    FROM range(?) AS numbers(i)
"""

REVENUE = {"column": "revenue", "summary": "sum"}
ROWS = {"summary": "rows"}

# Each card, and the same question in SQL.
CARDS = [
    ({"chart": "number", "values": [REVENUE]}, "SELECT sum(revenue) FROM {rows}"),
    ({"chart": "number", "values": [{"column": "quantity", "summary": "average"}]}, "SELECT avg(quantity) FROM {rows}"),
    (
        {"chart": "line", "groups": [{"column": "ordered_on", "grain": "month"}], "values": [REVENUE]},
        "SELECT date_trunc('month', ordered_on), sum(revenue) FROM {rows} GROUP BY 1 ORDER BY 1",
    ),
    (
        {"chart": "pie", "groups": [{"column": "category"}], "values": [REVENUE]},
        "SELECT category, sum(revenue) FROM {rows} GROUP BY 1 ORDER BY 2 DESC",
    ),
    (
        {"chart": "bar", "groups": [{"column": "region"}, {"column": "channel"}], "values": [ROWS]},
        "SELECT region, channel, count(*) FROM {rows} GROUP BY 1, 2 ORDER BY 1, 2",
    ),
    (
        {"chart": "table", "groups": [{"column": "product"}], "values": [ROWS, REVENUE]},
        "SELECT product, count(*), sum(revenue) FROM {rows} GROUP BY 1 ORDER BY 1 LIMIT 100",
    ),
]

VIEWERS = {
    "no filter": ([], "TRUE"),
    "two regions of eight": (
        [{"column": "region", "operator": "IN", "values": ["Region 1", "Region 2"]}],
        "region IN ('Region 1', 'Region 2')",
    ),
}

OPENER = build_opener(ProxyHandler({}))


def fetch(url: str, authorization: str, body: object = None) -> dict:
    data = None if body is None else json.dumps(body).encode()
    headers = {"Authorization": authorization, "Content-Type": "application/json"}
    return json.load(OPENER.open(Request(url, data, headers)))


def cpu_seconds(process_id: int) -> float:
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def milliseconds(work: Callable[[], object], process_id: int) -> tuple[float, float]:
    """On the clock, and of the process's CPU time, which other work on the machine disturbs less."""
    start, cpu_start = time.perf_counter(), cpu_seconds(process_id)
    work()
    return (time.perf_counter() - start) * 1000, (cpu_seconds(process_id) - cpu_start) * 1000


def measure(server_id: int, url: str, access_token: str, dashboard: dict, file: Path, runs: int) -> None:
    embed_id, cards = dashboard["embedId"], dashboard["definition"]["cards"]
    print(f"{'viewer':<22}{'Inlay ms':>12}{'CPU ms':>12}{'DuckDB ms':>12}{'CPU ms':>12}")
    for name, (filters, condition) in VIEWERS.items():
        request = {"authorizations": [{"token": embed_id, "permissions": ["READ"], "filters": filters}]}
        token = fetch(f"{url}/v1/stories/embed/auth", f"Bearer {access_token}", request)["authentication"]

        def draw(card: dict) -> list:
            address = f"{url}/inlay/embeds/{embed_id}/cards/{card['id']}"
            return fetch(address, f"Bearer {token}", {"page": {"limit": 100}})["rows"]

        def inlay() -> list:
            OPENER.open(f"{url}/embed/pages/{embed_id}", f"embedToken={token}".encode()).read()
            with ThreadPoolExecutor(len(cards)) as pool:
                return list(pool.map(draw, cards))

        def peer() -> list:
            return [duckdb.sql(query.format(rows=f"'{file}' WHERE {condition}")).fetchall() for _, query in CARDS]

        for ours, theirs in zip(inlay(), peer(), strict=True):
            for our_row, their_row in zip(ours, theirs, strict=True):
                assert abs(float(our_row[-1]) / float(their_row[-1]) - 1) < 1e-9, (our_row, their_row)
        times = [(*milliseconds(inlay, server_id), *milliseconds(peer, os.getpid())) for _ in range(runs)]
        print(f"{name:<22}" + "".join(f"{statistics.median(column):>12.0f}" for column in zip(*times)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inlay", type=Path)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=9)
    options = parser.parse_args()
    duckdb.execute("SET enable_progress_bar = false")

    with tempfile.TemporaryDirectory() as scratch:
        file, layout = Path(scratch, "orders.parquet"), Path(scratch, "dashboard.json")
        command = [options.inlay, "--workspace", Path(scratch, "workspace"), "--json"]

        def run(*arguments: object) -> dict:
            return json.loads(subprocess.check_output([*command, *arguments]))

        duckdb.execute(f"COPY ({ORDERS}) TO '{file}'", [options.rows])
        run("data", "import", file, "--name", "Orders")
        cards = [{"title": card["chart"], "dataset": "Orders", **card} for card, _ in CARDS]
        layout.write_text(json.dumps({"title": "Orders", "cards": cards}))
        dashboard, client = run("card", "import", layout), run("client", "create")

        with subprocess.Popen([*command, "serve", "--port", "0"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                url = json.loads(server.stdout.readline())["url"]
                basic = base64.b64encode(f"{client['clientId']}:{client['clientSecret']}".encode()).decode()
                access_token = fetch(f"{url}/oauth/token?grant_type=client_credentials", f"Basic {basic}")["access_token"]
                measure(server.pid, url, access_token, dashboard, file, options.runs)
            finally:
                server.kill()


if __name__ == "__main__":
    main()

"""Seeded data for the flow benchmarks. Values are hashes of the row number, so any size is repeatable."""

import sys
from pathlib import Path

import duckdb

WIDE_COLUMNS = 400


def pick(salt: int, count: int | str) -> str:
    """SQL for a whole number below `count` that looks random."""
    return f"(hash(i, {salt}) % {count})::BIGINT"


def one_of(salt: int, *values: str) -> str:
    return f"{list(values)}[1 + {pick(salt, len(values))}]"


def queries(rows: int) -> dict[str, str]:
    customers, partitions = rows // 25, rows // 25
    wide_kinds = [
        lambda salt: f"if({pick(salt, 10)} = 0, NULL, {pick(salt + 1000, 100_000)})",
        lambda salt: f"if({pick(salt, 10)} = 0, NULL, {pick(salt + 1000, 1_000_000)} / 100)",
        lambda salt: f"if({pick(salt, 10)} = 0, NULL, {pick(salt + 1000, 100)})",
        lambda salt: f"' code ' || {pick(salt, 500)} || ' '",
    ]
    wide = ", ".join(f"{wide_kinds[n % 4](n)} AS odbc_field_{n}" for n in range(WIDE_COLUMNS))
    return {
        "orders.csv": f"""
            SELECT i AS order_id, {pick(1, customers)} AS customer_id, {pick(2, 1000)} AS product_id,
                   '  ' || {one_of(3, "Ada", "Bruno", "Chiara", "Dmitri", "Eun-ji")} || ' Q' || {pick(4, 9000)} || ' ' AS name,
                   'Person.' || {pick(5, rows // 4)} || '@Example.org' AS email,
                   {one_of(6, "AB", "CD", "EF")} || '-' || {pick(7, 900)} || '-' || {one_of(8, "s", "m", "xl")} AS sku,
                   DATE '2028-01-01' + {pick(9, 1200)}::INT AS ordered_on,
                   1 + {pick(10, 9)} AS quantity, {pick(11, 50_000)} / 100 AS price,
                   {one_of(12, "shipped", "shipped", "shipped", "open", "cancelled")} AS status
            FROM range({rows}) AS r(i)""",
        "customers.csv": f"""
            SELECT i AS customer_id, 'Region ' || {pick(1, 20)} AS region, 'Customer ' || i AS customer
            FROM range({customers}) AS r(i)""",
        "products.csv": f"SELECT i AS product_id, 'Category ' || {pick(1, 25)} AS category FROM range(1000) AS r(i)",
        "events.parquet": f"""
            SELECT i AS event_id, {pick(1, partitions)} AS account, (i * 7919 % {rows * 2 + 1})::BIGINT AS moment,
                   {pick(2, 100_000)} / 100 AS amount
            FROM range({rows}) AS r(i)""",
        "notes.parquet": f"""
            SELECT (i * 7919 % {rows})::BIGINT AS event_id, 'Note ' || hash(i) AS note FROM range({rows}) AS r(i)""",
        "wide.parquet": f"SELECT {wide} FROM range({rows // 25}) AS r(i)",
    }


def generate(folder: Path, rows: int) -> None:
    """Makes the files that `folder` lacks."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, query in queries(rows).items():
        if not (folder / name).exists():
            partial = folder / f"partial-{name}"
            duckdb.execute(f"COPY ({query}) TO '{partial}'")
            partial.rename(folder / name)


if __name__ == "__main__":
    duckdb.execute("SET enable_progress_bar = false")
    generate(Path(sys.argv[1]), int(sys.argv[2]))

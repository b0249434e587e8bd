"""The workloads as an expert would write them in DuckDB and in Polars.

usage: peers.py duckdb|polars WORKLOAD FOLDER, from the data folder. Prints the seconds taken, without
the interpreter's start and the imports.
"""

import sys
import time
from pathlib import Path

import duckdb
import polars as pl
from tiles import BRANCHES, STEPS

JOINED = "'orders.csv' JOIN 'customers.csv' USING (customer_id) JOIN 'products.csv' USING (product_id)"


class DuckDB:
    @staticmethod
    def clean() -> dict[str, str]:
        return {
            "result": """
                SELECT order_id, trim(name) AS name, lower(email) AS email, split_part(sku, '-', 2) AS family,
                       strftime(ordered_on, '%Y-%m') AS month, quantity * price AS total,
                       CASE WHEN total > 1000 THEN 'large' WHEN total > 100 THEN 'medium' ELSE 'small' END AS size
                FROM 'orders.csv' WHERE status <> 'cancelled'"""
        }

    @staticmethod
    def rollup() -> dict[str, str]:
        return {
            "result": f"""
                SELECT region, category, sum(quantity * price) AS revenue, count(DISTINCT customer_id) AS buyers
                FROM {JOINED} GROUP BY ALL"""
        }

    @staticmethod
    def window() -> dict[str, str]:
        return {
            "result": """
                SELECT *, row_number() OVER w AS position, lag(amount) OVER w AS previous,
                       sum(amount) OVER (w ROWS UNBOUNDED PRECEDING) AS running
                FROM 'events.parquet' WINDOW w AS (PARTITION BY account ORDER BY moment)"""
        }

    @staticmethod
    def dedupe() -> dict[str, str]:
        return {"result": "SELECT DISTINCT ON (email) * FROM 'orders.csv' ORDER BY order_id"}

    @staticmethod
    def wide() -> dict[str, str]:
        columns = duckdb.sql("DESCRIBE 'wide.parquet'").fetchall()
        rule = lambda name, kind: f"trim({name})" if kind == "VARCHAR" else f"coalesce({name}, 0)"
        listed = ", ".join(f"{rule(name, kind)} AS {name.removeprefix('odbc_')}" for name, kind, *_ in columns)
        return {"result": f"SELECT {listed} FROM 'wide.parquet'"}

    @staticmethod
    def sixty() -> dict[str, str]:
        kept = "product_id, quantity, region, category, ordered_on"
        duckdb.execute(f"CREATE TEMP TABLE scored AS SELECT {kept}, quantity * price AS score FROM {JOINED}")
        outputs = {}
        for offset, (branch, key) in enumerate(BRANCHES.items(), 1):
            rows = "scored"
            for step in range(STEPS):
                if step % 4 == 3:
                    rows = f"(FROM {rows} WHERE product_id % 50 <> {step + offset})"
                else:
                    rows = f"(SELECT * REPLACE (if(quantity > {step % 9}, score * 1.01, score + {offset}) AS score) FROM {rows})"
            outputs[branch] = f"SELECT {key}, sum(score) AS score, count(*) AS orders FROM {rows} GROUP BY ALL"
        return outputs

    @staticmethod
    def write(outputs: dict[str, str], folder: Path) -> None:
        for name, query in outputs.items():
            duckdb.execute(f"COPY ({query}) TO '{folder / name}.parquet' (COMPRESSION snappy)")


def orders() -> pl.LazyFrame:
    return pl.scan_csv("orders.csv", schema_overrides={"ordered_on": pl.Date})


def joined() -> pl.LazyFrame:
    return orders().join(pl.scan_csv("customers.csv"), on="customer_id").join(pl.scan_csv("products.csv"), on="product_id")


class Polars:
    @staticmethod
    def clean() -> dict[str, pl.LazyFrame]:
        total = pl.col("quantity") * pl.col("price")
        size = pl.when(total > 1000).then(pl.lit("large")).when(total > 100).then(pl.lit("medium")).otherwise(pl.lit("small"))
        live = orders().filter(pl.col("status") != "cancelled")
        return {
            "result": live.select(
                "order_id",
                pl.col("name").str.strip_chars(" "),
                pl.col("email").str.to_lowercase(),
                family=pl.col("sku").str.split_exact("-", 1).struct[1],
                month=pl.col("ordered_on").dt.strftime("%Y-%m"),
                total=total,
                size=size,
            )
        }

    @staticmethod
    def rollup() -> dict[str, pl.LazyFrame]:
        revenue = (pl.col("quantity") * pl.col("price")).sum()
        return {"result": joined().group_by("region", "category").agg(revenue=revenue, buyers=pl.col("customer_id").n_unique())}

    @staticmethod
    def window() -> dict[str, pl.LazyFrame]:
        return {
            "result": pl.scan_parquet("events.parquet")
            .sort("account", "moment")
            .with_columns(
                position=pl.int_range(1, pl.len() + 1).over("account"),
                previous=pl.col("amount").shift().over("account"),
                running=pl.col("amount").cum_sum().over("account"),
            )
        }

    @staticmethod
    def dedupe() -> dict[str, pl.LazyFrame]:
        return {"result": orders().unique("email", keep="first")}

    @staticmethod
    def wide() -> dict[str, pl.LazyFrame]:
        rows = pl.scan_parquet("wide.parquet").with_columns(pl.col(pl.String).str.strip_chars(" "), pl.exclude(pl.String).fill_null(0))
        return {"result": rows.rename(lambda name: name.removeprefix("odbc_"))}

    @staticmethod
    def sixty() -> dict[str, pl.LazyFrame]:
        scored = joined().with_columns(score=pl.col("quantity") * pl.col("price"))
        outputs = {}
        for offset, (branch, key) in enumerate(BRANCHES.items(), 1):
            rows, score = scored, pl.col("score")
            for step in range(STEPS):
                if step % 4 == 3:
                    rows = rows.filter(pl.col("product_id") % 50 != step + offset)
                else:
                    rows = rows.with_columns(score=pl.when(pl.col("quantity") > step % 9).then(score * 1.01).otherwise(score + offset))
            outputs[branch] = rows.group_by(key).agg(score.sum(), orders=pl.len())
        return outputs

    @staticmethod
    def write(outputs: dict[str, pl.LazyFrame], folder: Path) -> None:
        sinks = [rows.sink_parquet(folder / f"{name}.parquet", compression="snappy", lazy=True) for name, rows in outputs.items()]
        pl.collect_all(sinks)


if __name__ == "__main__":
    peer = {"duckdb": DuckDB, "polars": Polars}[sys.argv[1]]
    duckdb.execute("SET enable_progress_bar = false")
    start = time.perf_counter()
    peer.write(getattr(peer, sys.argv[2])(), Path(sys.argv[3]))
    print(time.perf_counter() - start)

"""The workloads as flows. File names are relative to the data folder."""

from typing import Any

Tile = dict[str, Any]


def tile(kind: str, name: str, *sources: str, **settings: Any) -> Tile:
    return {"type": kind, "id": name, "name": name, "dependsOn": list(sources), **settings}


def read(name: str, file: str) -> Tile:
    return tile("LoadFromVault", name, inlay={"file": file})


def write(source: str, name: str = "result") -> Tile:
    return tile("PublishToVault", name, source)


def formulas(name: str, source: str, /, **columns: str) -> Tile:
    expressions = [{"fieldName": column, "expression": text} for column, text in columns.items()]
    return tile("ExpressionEvaluator", name, source, expressions=expressions)


def keep(name: str, source: str, condition: str) -> Tile:
    return tile("Filter", name, source, filterList=[{"expression": condition}])


def select(name: str, source: str, *columns: str) -> Tile:
    return tile("SelectValues", name, source, fields=[{"name": column} for column in columns])


def join(name: str, left: str, right: str, key: str) -> Tile:
    dropped = [{"name": key, "remove": True}]
    return tile("MergeJoin", name, left, right, joinType="INNER", keys1=[key], keys2=[key], schemaModification2=dropped)


def group(name: str, source: str, keys: list[str], /, **fields: str) -> Tile:
    aggregates = [{"name": field, "expression": text} for field, text in fields.items()]
    return tile("GroupBy", name, source, groups=[{"name": key} for key in keys], fields=aggregates)


def clean() -> list[Tile]:
    return [
        read("orders", "orders.csv"),
        formulas(
            "tidy",
            "orders",
            name="TRIM(name)",
            email="LOWER(email)",
            family="SPLIT_PART(sku, '-', 2)",
            month="DATE_FORMAT(ordered_on, '%Y-%m')",
            total="quantity * price",
            size="CASE WHEN total > 1000 THEN 'large' WHEN total > 100 THEN 'medium' ELSE 'small' END",
        ),
        keep("live", "tidy", "status <> 'cancelled'"),
        select("columns", "live", "order_id", "name", "email", "family", "month", "total", "size"),
        write("columns"),
    ]


def rollup() -> list[Tile]:
    return [
        *(read(name, f"{name}.csv") for name in ("orders", "customers", "products")),
        join("with customers", "orders", "customers", "customer_id"),
        join("with products", "with customers", "products", "product_id"),
        group("totals", "with products", ["region", "category"], revenue="SUM(quantity * price)", buyers="COUNT(DISTINCT customer_id)"),
        write("totals"),
    ]


def window() -> list[Tile]:
    operations = {
        "position": {"operationType": "ROW_NUMBER"},
        "previous": {"operationType": "LAG", "column": "amount", "amount": 1},
        "running": {"operationType": "SUM", "column": "amount", "following": 0},
    }
    additions = [{"name": name, "operation": operation} for name, operation in operations.items()]
    rules = {"groupRules": [{"column": "account"}], "orderRules": [{"column": "moment", "ascending": True}]}
    return [read("events", "events.parquet"), tile("WindowAction", "window", "events", additions=additions, **rules), write("window")]


def dedupe() -> list[Tile]:
    return [read("orders", "orders.csv"), tile("Unique", "first", "orders", fields=[{"name": "email"}]), write("first")]


def wide() -> list[Tile]:
    return [
        read("wide", "wide.parquet"),
        tile("SchemaAction", "schema", "wide"),
        formulas(
            "rules",
            "schema",
            name="REPLACE(name, 'odbc_', '')",
            expr="IF(type = 'STRING', EXPRESS(TRIM(@1), expr), EXPRESS(IFNULL(@1, 0), expr))",
        ),
        tile("MetaSelectAction", "meta", "wide", "rules", typeField="type"),
        write("meta"),
    ]


STEPS = 16
BRANCHES = {"regions": "region", "categories": "category", "days": "ordered_on"}


def sixty() -> list[Tile]:
    """A shared trunk, then three branches that each adjust a score in sixteen steps."""
    tiles = rollup()[:5] + [formulas("scored", "with products", score="quantity * price")]
    for offset, (branch, key) in enumerate(BRANCHES.items(), 1):
        source = "scored"
        for step in range(STEPS):
            name = f"{branch} {step}"
            if step % 4 == 3:
                tiles.append(keep(name, source, f"product_id % 50 <> {step + offset}"))
            else:
                tiles.append(formulas(name, source, score=f"IF(quantity > {step % 9}, score * 1.01, score + {offset})"))
            source = name
        tiles += [group(f"by {branch}", source, [key], score="SUM(score)", orders="COUNT(*)"), write(f"by {branch}", branch)]
    return tiles


def big_join() -> list[Tile]:
    return [read("events", "events.parquet"), read("notes", "notes.parquet"), join("both", "events", "notes", "event_id"), write("both")]


def big_sort() -> list[Tile]:
    order = [{"expression": {"name": "email"}, "orderType": "ASCENDING"}]
    return [read("orders", "orders.csv"), tile("Order", "sorted", "orders", orderBy=order), write("sorted")]


def big_group() -> list[Tile]:
    totals = group("totals", "orders", ["email", "status"], spent="SUM(price)", last="LAST_VALUE(name)")
    return [read("orders", "orders.csv"), totals, write("totals")]


def trivial() -> list[Tile]:
    return [read("products", "products.csv"), write("products")]


def long_chain() -> list[Tile]:
    steps = [formulas(f"step {n + 1}", f"step {n}", **{f"c{n % 20}": f"product_id + {n}"}) for n in range(298)]
    return [read("step 0", "products.csv"), *steps, write("step 298")]


def many_columns() -> list[Tile]:
    added = formulas("wide", "products", **{f"odbc_c{n}": f"product_id + {n}" for n in range(1498)})
    return [read("products", "products.csv"), added, *wide()[1:]]


def stacked_fan_outs() -> list[Tile]:
    tiles = [read("level 0", "products.csv")]
    for n in range(20):
        halves = [keep(f"{side} {n}", f"level {n}", f"product_id % 2 = {side}") for side in (0, 1)]
        tiles += [*halves, tile("UnionAll", f"level {n + 1}", f"0 {n}", f"1 {n}")]
    return [*tiles, write("level 20")]

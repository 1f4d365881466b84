"""Reads an export with DuckDB and pyarrow, and writes it again as their users would."""

import datetime as dt
import decimal
import json

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

db = duckdb.connect(config={"autoinstall_known_extensions": False})
db.sql("SET TimeZone = 'UTC'")
table = pq.read_table("export.parquet")

for codec in ["snappy", "zstd", "gzip", "brotli", "lz4", "none"]:
    pq.write_table(table, f"pyarrow-{codec}.parquet", compression=codec)
pq.write_table(table, "pyarrow-pages.parquet", data_page_version="2.0", row_group_size=2)
pq.write_table(table, "pyarrow-int96.parquet", use_deprecated_int96_timestamps=True)
for name, options in {
    "duckdb.parquet": "FORMAT parquet",
    "duckdb-v2.parquet": "FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd",
    "duckdb.csv": "FORMAT csv",
    "duckdb.jsonl": "FORMAT json",
}.items():
    db.sql(f"COPY (FROM 'export.parquet') TO '{name}' ({options})")

# Someone's own tables, with Parquet's types in place of JSON. The second row of each is bad.
db.sql("""COPY (
  SELECT 'custom.paid' AS event_type, 'user' AS unit_type, 9007199254740993 AS unit_id,
    TIMESTAMP '2020-01-01 11:00:00.000001' AS timestamp, MAP {'cost': cost, 'gap': 'NaN'::DOUBLE} AS metrics,
    {'plan': 'pro', 'raw': '{"a":\n[1]}'::JSON} AS context, [{'unit_type': 'session', 'unit_id': 's'}] AS links,
    19.99::DECIMAL(10, 2) AS "metrics.price"
  FROM (VALUES (1.5::DOUBLE), ('Infinity'::DOUBLE)) costs (cost)
) TO 'own-duckdb.parquet'""")
row = {
    "event_type": "custom.paid",
    "unit_type": "user",
    "unit_id": 9007199254740993,
    "timestamp": dt.datetime(2020, 1, 1, 11, 0, 0, 1),
    "metrics": {"cost": 1.5, "gap": None},
    "context": {"plan": "pro", "raw": {"a": [1]}},
    "links": [{"unit_type": "session", "unit_id": "s"}],
    "metrics.price": decimal.Decimal("19.99"),
}
pq.write_table(pa.Table.from_pylist([row, {**row, "unit_id": None}]), "own-pyarrow.parquet")

# Pages that end at other rows in each column, and whose headers hold long statistics.
many = pa.Table.from_pylist([
    {**row, "unit_id": n, "payload": {"list": list(range(n % 7)), "text": str(n).rjust(900)}}
    for n in range(3000)
])
many = many.cast(many.schema.set(2, many.schema.field("unit_id").with_nullable(False)))
pq.write_table(
    many, "many.parquet", row_group_size=1700, data_page_size=300, write_batch_size=17,
    use_dictionary=["event_type"], write_page_index=False,
)

print(json.dumps({
    "duckdb": db.sql("""
        SELECT unit_id, timestamp::VARCHAR, metrics->>'cost', links->>'$[0].unit_id', typeof(metrics)
        FROM 'export.parquet' WHERE timestamp < '2020-01-03'""").fetchall(),
    "pyarrow": [table.num_rows, str(table["timestamp"].type), table["metrics"][0].as_py()],
    "empty": [pq.read_table("empty.parquet").num_rows, len(db.sql("FROM 'empty.parquet'"))],
}))

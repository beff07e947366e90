"""Writes one table with several programs. table.csv holds the text that each value must be read as."""
import csv
import datetime
import decimal
import random

import duckdb
import fastavro
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

random.seed(1)
rows = range(150)
extreme = lambda low, high: [random.choice([low, high, random.randint(low, high)]) for _ in rows]
table = pa.table({
    "row": pa.array(rows, pa.int16()),
    "i32": pa.array(extreme(-2**31, 2**31 - 1), pa.int32()),
    "u32": pa.array(extreme(0, 2**32 - 1), pa.uint32()),
    "i64": pa.array([random.randint(-2**62, 2**62) for _ in rows], pa.int64()),
    "u64": pa.array(extreme(0, 2**64 - 1), pa.uint64()),
    "f32": pa.array([random.randint(-999, 999) / 8 for _ in rows], pa.float32()),
    "f64": pa.array([random.randint(-999, 999) / 10 for _ in rows], pa.float64()),
    "text": [f"né{i}" for i in rows],
    "few": [random.choice(["a", "7", "007", None]) for _ in rows],
    "one": ["same" for _ in rows],
    "cents": pa.array([decimal.Decimal(random.randint(-9999, 9999)) / 100 for _ in rows], pa.decimal128(9, 2)),
    "wide": pa.array([decimal.Decimal(random.randint(-10**27, 10**27) // 10**(i % 27)).scaleb(-9) for i in rows], pa.decimal128(38, 9)),
    "day": [datetime.date(1969, 12, 1) + datetime.timedelta(i) for i in rows],
})


def spell(value):
    if isinstance(value, (float, decimal.Decimal)):
        return format(decimal.Decimal(str(value)).normalize(), "f")
    return value


with open("table.csv", "w", newline="") as f:
    out = csv.writer(f, lineterminator="\n")
    out.writerow(table.column_names)
    out.writerows([spell(v) for v in row.values()] for row in table.to_pylist())

pq.write_table(table, "arrow.parquet", row_group_size=100, store_schema=False, write_statistics=False)
pq.write_table(table, "arrow-v2.parquet", data_page_version="2.0", compression="zstd", use_dictionary=False, write_page_checksum=True,
               store_decimal_as_integer=True, store_schema=False, write_statistics=False,
               column_encoding={"i32": "DELTA_BINARY_PACKED", "u32": "DELTA_BINARY_PACKED", "u64": "DELTA_BINARY_PACKED", "i64": "BYTE_STREAM_SPLIT",
                                "f32": "BYTE_STREAM_SPLIT", "f64": "BYTE_STREAM_SPLIT", "wide": "BYTE_STREAM_SPLIT", "text": "DELTA_BYTE_ARRAY",
                                "few": "DELTA_LENGTH_BYTE_ARRAY"})
frame = table
duckdb.sql("COPY frame TO 'duckdb.parquet'")
duckdb.sql("COPY frame TO 'duckdb-v2.parquet' (PARQUET_VERSION V2, DICTIONARY_SIZE_LIMIT 5, COMPRESSION LZ4)")
pl.from_arrow(table).write_parquet("polars.parquet")
# Polars loses the sign of some decimals in Avro.
pl.from_arrow(table.drop_columns(["u32", "u64", "cents", "wide"])).cast({"row": pl.Int32}).write_avro("polars.avro", compression="snappy")
logical = {"cents": {"type": "fixed", "name": "Cents", "size": 4, "logicalType": "decimal", "precision": 9, "scale": 2},
           "wide": {"type": "bytes", "logicalType": "decimal", "precision": 38, "scale": 9}, "day": {"type": "int", "logicalType": "date"}}
types = {"row": "int", "i32": "int", "i64": "long", "f32": "float", "f64": "double", "text": "string", "few": ["string", "null"], **logical}
with open("fastavro.avro", "wb") as f:
    fastavro.writer(f, {"type": "record", "name": "Row", "fields": [{"name": n, "type": t} for n, t in types.items()]}, table.to_pylist(), codec="bzip2", sync_interval=3000)

calls = pd.DataFrame({"caller": [1, 3], "callee": [2, 4], "minutes": [1.5, 2]})
calls.set_index(["caller", "callee"]).to_parquet("pandas-index.parquet")
calls.set_index(["caller", "callee"]).rename_axis([None, None]).to_parquet("pandas-levels.parquet")
calls.set_axis(pd.Index([9, 5], dtype="int32")).to_parquet("pandas-unnamed.parquet", index=True)
calls.set_axis([0, 1, 2], axis=1).to_parquet("pandas-numbered.parquet")
calls.astype({"minutes": np.float16}).to_parquet("pandas-half.parquet")
pd.DataFrame({"target": [2, 4], "weight": [1.5, 2]}, index=pd.RangeIndex(1, 5, 2, name="source")).to_parquet("pandas-range.parquet")
calls.drop(columns="caller").set_axis(pd.RangeIndex(1, 5, 2, name="caller")).to_parquet("pandas-range-by-type.parquet")
pd.DataFrame({"callee": [2, 4], "rings": [7, 8]}, index=pd.RangeIndex(1, 5, 2, name="caller")).to_parquet("pandas-range-unsure.parquet")
calls.rename_axis("line").to_parquet("pandas-range-unused.parquet")
for name, unit in {"seconds": "s", "milliseconds": "ms"}.items():
    calls.assign(minutes=pd.to_timedelta([90, 120], unit="s").as_unit(unit)).to_parquet(f"pandas-{name}.parquet")

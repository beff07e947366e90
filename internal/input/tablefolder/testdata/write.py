"""Writes the tables in this folder with the deltalake package, and with each the rows that it reads back."""
import json
import pathlib
import shutil

import pyarrow as pa
from deltalake import DeltaTable, write_deltalake


def edges(shops, start):
    n = len(shops)
    return pa.table({"source": range(start, start + n), "target": range(start + 50, start + 50 + n), "weight": [1.5] * n, "shop": shops})


def describe(name):
    adds = pa.table(DeltaTable(name).get_add_actions(flatten=True)).to_pylist()
    current = sorted([uri.split(f"/{name}/", 1)[1], add.get("partition.shop")] for uri, add in zip(DeltaTable(name).file_uris(), adds))
    pathlib.Path(name + ".json").write_text(json.dumps(current, indent=1) + "\n")


for name in "overwritten", "checkpointed", "evolved", "mapped":
    shutil.rmtree(name, ignore_errors=True)

write_deltalake("overwritten", edges(["a"], 0))
write_deltalake("overwritten", edges(["b"], 10), mode="overwrite")
write_deltalake("overwritten", edges(["c"], 20), mode="append")
describe("overwritten")

# The commits before the checkpoint are cleaned up, and the values need escapes.
write_deltalake("checkpointed", edges(["a b", "50%/x=y", None, "gone"], 0), partition_by=["shop"])
DeltaTable("checkpointed").delete("shop = 'gone'")
DeltaTable("checkpointed").create_checkpoint()
DeltaTable("checkpointed").update(predicate="shop = 'a b'", updates={"weight": "7"})
for version in 0, 1:
    pathlib.Path(f"checkpointed/_delta_log/{version:020}.json").unlink()
describe("checkpointed")

# Columns are added, also within a struct, and the last file has them in another order.
write_deltalake("evolved", pa.table({"ann": ["a", "c"], "bob": ["b", "d"], "terms": [{"note": "x"}] * 2}))
later = pa.table({"terms": [{"note": "y", "fee": 3}], "bob": ["c"], "ann": ["a"], "score": [0.5], "site": ["n"]})
write_deltalake("evolved", later, mode="append", schema_mode="merge")
DeltaTable("evolved").create_checkpoint()

# The files and the partition values have other names for the columns than the table has.
write_deltalake("mapped", edges(["a", "b"], 0), partition_by=["shop"], configuration={"delta.columnMapping.mode": "name"})

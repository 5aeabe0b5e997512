"""Writes version1.arrow again with pyarrow, in other encodings."""

from pathlib import Path

import pyarrow as pa

here = Path(__file__).parent
table = pa.ipc.open_file(here / "version1.arrow").read_all()

lz4 = pa.ipc.IpcWriteOptions(compression="lz4")
with pa.ipc.new_file(here / "pyarrow-lz4.arrow", table.schema, options=lz4) as writer:
    writer.write_table(table)

zstd = pa.ipc.IpcWriteOptions(compression="zstd")
path = here / "pyarrow-zstd-rows.arrows"
with pa.ipc.new_stream(path, table.schema, options=zstd) as writer:
    for part in (slice(0, 1), slice(1, None)):
        row = {name: values[part] for name, values in table.to_pylist()[0].items()}
        writer.write_table(pa.Table.from_pylist([row], schema=table.schema))

"""Writes one table of many types with pyarrow, in several encodings."""

from pathlib import Path

import pyarrow as pa

words = ["a", None, "longer than twelve bytes"]
table = pa.table(
    {
        "int": [1, None, 3],
        "bool": [True, False, None],
        "null": pa.nulls(3),
        "time": pa.array([0, 1, None], pa.timestamp("s", "UTC")),
        "text": words,
        "large": pa.array(words, pa.large_string()),
        "view": pa.array(words, pa.string_view()),
        "class": pa.array(words).dictionary_encode(),
        "list": [[1.5], None, [2.5, 3.5]],
        "pair": pa.array([[1, 2], [3, 4], [5, 6]], pa.list_(pa.int8(), 2)),
        "struct": [{"x": 1}, None, {"x": 3}],
        "map": pa.array([[("k", 1)], [], None], pa.map_(pa.string(), pa.int8())),
    }
)
for name, start, compression in [
    ("plain.arrow", pa.ipc.new_file, None),
    ("zstd.arrow", pa.ipc.new_file, "zstd"),
    ("plain.arrows", pa.ipc.new_stream, None),
    ("lz4.arrows", pa.ipc.new_stream, "lz4"),
]:
    options = pa.ipc.IpcWriteOptions(compression=compression)
    with start(Path(__file__).parent / name, table.schema, options=options) as writer:
        writer.write_table(table, max_chunksize=2)

"""Writes the files beside this script with NumPy, pandas, pyarrow and Pillow.

Polars and DuckDB each write one.
"""

import datetime
import decimal
import os
import zipfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from PIL import Image
from pyarrow import feather

os.chdir(Path(__file__).parent)

# Every element type, in both byte orders and both layouts.
grid = np.arange(24).reshape(2, 3, 4)
with zipfile.ZipFile("types.npz", "w", zipfile.ZIP_DEFLATED) as archive:
    arrays = {
        "scalar": np.array(2.5),
        "empty": np.zeros((0, 3), "f4"),
        "words": np.array(["café", "", "犬"], ">U4"),
        "bytes": np.array([b"ab", b"c"]),
        "bool": np.array([True, False]),
        "halves": np.array([2**-24, -65504, np.inf], "f2"),
        "extremes": np.array([-(2**63), 2**63 - 1]),
        "objects": np.array([{}]),
        "records": np.zeros(1, [("a", "f4"), ("b", "i4")]),
        "complex": np.zeros(1, "c8"),
    }
    for code in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]:
        values = grid if code[0] == "u" else -grid
        arrays[f"little {code}"] = values.astype("<" + code)
        arrays[f"big {code}"] = np.asfortranarray(values.astype(">" + code))
    for i, (name, array) in enumerate(arrays.items()):
        with archive.open(name + ".npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, array, version=(i % 3 + 1, 0))

colour = np.arange(4 * 5 * 2 * 3, dtype="u1").reshape(4, 5, 2, 3)
pets = np.array(["cat", "dog", "cat", "dog"])
np.savez("parts.npz", x_train=colour, y_train=pets, x_test=colour[:2], y_test=pets[:2])

day = datetime.date(1969, 12, 30)
noon = datetime.datetime(2024, 2, 29, 12, 0, 1, 500000, datetime.UTC)
table = pa.table(
    {
        "int": pa.array([-1, None, 3], pa.int8()),
        "unsigned": pa.array([2**32 - 1, 0, None], pa.uint32()),
        "long": pa.array([2**64 - 1, None, 7], pa.uint64()),
        "half": pa.array(np.array([0.5, np.nan, -2], "f2")),
        "double": [0.25, None, -8.0],
        "bool": [True, False, None],
        "text": ["é", None, "b"],
        "class": pa.array(["x", "y", None]).dictionary_encode(),
        "decimal": [decimal.Decimal("-1.25"), None, decimal.Decimal("300.50")],
        "date": [day, None, day],
        "instant": [noon, noon, None],
        "clock": [noon.time(), None, None],
        "null": [None, None, None],
    }
)
codecs = ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]
mixed = {name: codecs[i % len(codecs)] for i, name in enumerate(table.column_names)}
small = {"compression": mixed, "store_schema": False, "write_statistics": False}
pq.write_table(table, "v1.parquet", row_group_size=2, write_page_checksum=True, **small)
pq.write_table(
    table,
    "v2.parquet",
    data_page_version="2.0",
    use_dictionary=False,
    use_deprecated_int96_timestamps=True,
    store_decimal_as_integer=True,
    column_encoding={
        "int": "DELTA_BINARY_PACKED",
        "long": "DELTA_BINARY_PACKED",
        "double": "BYTE_STREAM_SPLIT",
        "text": "DELTA_BYTE_ARRAY",
        "class": "DELTA_LENGTH_BYTE_ARRAY",
    },
    **small,
)
feather.write_feather(table, "plain.arrow", compression="uncompressed", chunksize=2)
feather.write_feather(table, "lz4.feather")
pq.write_table(pa.table({"tags": [[1], [2, 3]]}), "nested.parquet")
frame = pd.DataFrame({"key": [7, 8, 9], "a": [1, 2, 3], "b": [4, 5, 6]}, [5, 1, 2])
frame.set_index("key", append=True).to_parquet("pandas.parquet")

years = pd.DataFrame({"a": [1, 2, 3]}, pd.RangeIndex(2020, 2005, -5, name="year"))
years.to_parquet("years.parquet")
years.to_feather("years.feather")

waits = pd.to_timedelta(pd.Series([90, None, -172800]), "s")
frame = pd.DataFrame({unit: waits.dt.as_unit(unit) for unit in ["s", "ms", "us", "ns"]})
table = pa.Table.from_pandas(frame)
feather.write_feather(table.replace_schema_metadata(), "durations.feather")
pq.write_table(table.replace_schema_metadata(), "durations.parquet")
with pq.ParquetWriter(
    "durations-pandas.parquet", table.schema, store_schema=False
) as w:
    w.write_table(table)
    w.add_key_value_metadata(table.schema.metadata)

interval = pa.array([(1, 2, 1_500_000_000), None], pa.month_day_nano_interval())
feather.write_feather(pa.table({"wait": interval}), "interval.feather")
query = "SELECT unnest([INTERVAL '1 month 2 days 1.5 seconds', NULL]) AS wait"
duckdb.sql(query).write_parquet("interval.parquet")

prices = [decimal.Decimal("-1.25"), None, decimal.Decimal("300.50")]
table = pa.table(
    {
        "32": pa.array(prices, pa.decimal32(5, 2)),
        "64": pa.array(prices, pa.decimal64(12, 3)),
        "wait": pa.array([1000, 2000, 3000], pa.duration("ms")),
    }
)
feather.write_feather(table, "decimals.arrow", compression="uncompressed", chunksize=2)
feather.write_feather(table, "decimals.feather")
pq.write_table(table, "decimals.parquet")

checked = pl.DataFrame({"a": [1, None, 3], "b": ["x", "y", "x"]})
checked.write_ipc("polars.arrow", compression="lz4")

# The logical type UUID, number 14, becomes number 9, which Parquet has not assigned.
ids = pa.array([b"sixteen letters!"], pa.uuid())
pq.write_table(pa.table({"a": [1], "id": ids, "b": ["x"]}), "unknown.parquet")
unknown = Path("unknown.parquet")
unknown.write_bytes(unknown.read_bytes().replace(b"id\x6c\xec", b"id\x6c\x9c"))

# The same picture, dark on the left and light on the right, in many forms.
Path("pictures").mkdir(exist_ok=True)
shades = np.repeat([[51] * 8 + [204] * 8], 8, axis=0).astype("u1")
picture = Image.fromarray(shades)
for mode in ["L", "LA", "P", "RGB", "RGBA"]:
    form = picture.quantize(2) if mode == "P" else picture.convert(mode)
    form.save(f"pictures/{mode}.png")
Image.fromarray(shades.astype("u2") * 257).save("pictures/deep.png")
picture.resize((48, 16), Image.Resampling.NEAREST).save("pictures/large.png")
picture.convert("CMYK").save("pictures/print.jpg", quality=100, optimize=True)
exif = Image.Exif()
exif[0x0112] = 6
sideways = picture.convert("RGB").transpose(Image.Transpose.ROTATE_90)
sideways.save("pictures/sideways.jpg", quality=100, progressive=True, exif=exif)

# A sound picture that Go's decoder cannot read.
colours = Image.fromarray(np.arange(40 * 40 * 3, dtype="u1").reshape(40, 40, 3))
colours.save("restarts.jpg", progressive=True, restart_marker_rows=1, subsampling=2)

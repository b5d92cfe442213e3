"""Frames are stored as Parquet, which is compact and describes itself."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def _is_plain(dtype: object) -> bool:
    """Whether Arrow's own type says all that is needed to restore it."""
    if isinstance(dtype, np.dtype):
        return dtype.kind in "biufM"
    return isinstance(dtype, pd.CategoricalDtype) or dtype == "str"


def _array(column: pd.Series) -> pa.Array:
    return pa.array(column.to_numpy() if column.dtype.kind in "biuf" else column)


def pack(frame: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    if len(frame) and all(map(_is_plain, frame.dtypes)):
        # Describing the columns to pandas costs more than converting them.
        table = pa.table({name: _array(column) for name, column in frame.items()})
    else:
        table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    repetitive = [column.name for column in table.schema if not pa.types.is_floating(column.type)]
    pq.write_table(table, sink, compression="zstd", use_dictionary=repetitive, write_statistics=False)
    return sink.getvalue().to_pybytes()


def unpack(content: bytes) -> pd.DataFrame:
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False).to_pandas(use_threads=False)

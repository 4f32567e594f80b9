"""The one way in which rows are written as Parquet."""

import pyarrow as pa
import pyarrow.parquet as pq


def parquet_bytes(rows: pa.Table) -> bytes:
    buffer = pa.BufferOutputStream()
    repetitive = [f.name for f in rows.schema if not (pa.types.is_floating(f.type) or pa.types.is_timestamp(f.type))]
    pq.write_table(rows, buffer, compression="lz4", use_dictionary=repetitive, write_statistics=False)
    return bytes(buffer.getvalue().to_pybytes())

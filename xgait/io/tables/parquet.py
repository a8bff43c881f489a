"""From a Parquet file to a table."""

from __future__ import annotations

import io

from xgait.core.extras import require
from xgait.io.tables.frames import frame_table
from xgait.io.tables.table import Table, Unreadable
from xgait.io.tables.unpacking import refuse_expansion, unpacking


def read_parquet(raw: bytes) -> Table:
    """The table, with the index that pandas may have stored."""
    parquet = require("pyarrow.parquet", "io")
    with unpacking("a Parquet file"):
        metadata = parquet.read_metadata(io.BytesIO(raw))
        for field in metadata.schema.to_arrow_schema():
            if field.type.num_fields:
                raise Unreadable(
                    f"column {field.name!r} holds lists or records; save it with one value in "
                    "each cell, as DataFrame.explode makes it"
                )
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        refuse_expansion(8 * metadata.num_columns * sum(group.num_rows for group in groups))
        refuse_expansion(sum(group.total_byte_size for group in groups))
        # As a dictionary, a label is held once however many rows repeat it.
        file = parquet.ParquetFile(
            io.BytesIO(raw), read_dictionary=metadata.schema.names, page_checksum_verification=True
        )
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    return frame_table(frame)

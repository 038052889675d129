"""Polars frames. Polars is imported on first use, which keeps the command quick to start."""

from __future__ import annotations

import multiprocessing
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl

_IMPORTED_BY = os.getpid()

Columns = Sequence[tuple[str, str, Sequence[Any]]]
"""Each column's name, Polars type and values."""


def series(columns: Columns) -> list[pl.Series]:
    import polars as pl

    return [pl.Series(name, values, getattr(pl, kind)) for name, kind, values in columns]


def frame(columns: Columns) -> pl.DataFrame:
    """It needs none of Polars' threads, and so works in a forked process."""
    import polars as pl

    return pl.DataFrame(series(columns))


def can_read() -> bool:
    """A forked process inherits Polars' pool without its threads, and `read` would wait for them for ever."""
    return os.getpid() == _IMPORTED_BY and multiprocessing.parent_process() is None


def read(path: Path) -> pl.DataFrame:
    """Reads a Parquet file. One that is not there gives an empty frame."""
    import polars as pl

    return pl.read_parquet(path.read_bytes()) if path.exists() else pl.DataFrame()

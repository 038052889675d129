"""Polars frames. Polars is imported on first use, which keeps the command quick to start."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl

Columns = Sequence[tuple[str, str, Sequence[Any]]]
"""Each column's name, Polars type and values."""


def frame(columns: Columns) -> pl.DataFrame:
    import polars as pl

    return pl.DataFrame([pl.Series(name, values, getattr(pl, kind)) for name, kind, values in columns])


def read(path: Path) -> pl.DataFrame:
    """An empty frame if there is no such file."""
    import polars as pl

    return pl.read_parquet(path.read_bytes()) if path.exists() else pl.DataFrame()

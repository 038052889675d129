"""Polars frames. Polars is imported on first use, which keeps the command quick to start."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _forks

if TYPE_CHECKING:
    import polars as pl

Columns = Sequence[tuple[str, str, Sequence[Any]]]
"""Each column's name, Polars type and values."""


def series(columns: Columns) -> list[pl.Series]:
    import polars as pl

    return [pl.Series(name, values, getattr(pl, kind)) for name, kind, values in columns]


def frame(columns: Columns) -> pl.DataFrame:
    """It needs none of Polars' threads, and so works in a forked process."""
    import polars as pl

    return pl.DataFrame(series(columns))


def read(paths: list[Path]) -> list[pl.DataFrame]:
    """Reads Parquet files. One that is not there gives an empty frame."""
    return list(map(frame, _forks.call(_read_columns, paths))) if _forks.is_forked() else list(map(_read, paths))


def _read(path: Path) -> pl.DataFrame:
    import polars as pl

    return pl.read_parquet(path.read_bytes()) if path.exists() else pl.DataFrame()


def _read_columns(paths: list[Path]) -> list[Columns]:
    return [[(own.name, str(own.dtype), own.to_list()) for own in _read(path).iter_columns()] for path in paths]

"""`simulate`, `analyze` and `run`. They give the numbers of the commands of the same names."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _frames, _inputs, _native, _progress
from ._errors import pass_on
from ._figure import Figure
from ._inputs import Source

if TYPE_CHECKING:
    import polars as pl

Rows = Literal["wlans", "stations", "flows", "links"]


def simulate(
    scenario: Source | Iterable[Source],
    *,
    rows: Rows = "wlans",
    independent: bool = False,
    jobs: int | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> pl.DataFrame:
    """Simulates scenarios, each a file, a folder of files or a dict.

    `settings` change every scenario, and may include `seed`, `policy`, `system`, `komondor_generation` and
    `ignore_unsupported`. All scenarios get the same random draws unless they are `independent`.
    """
    sources, changes = _inputs.sources(scenario), _inputs.changes(settings)
    with _progress.bar("simulate", progress) as report:
        table, remarks = _native.simulate(
            sources, changes, str(rows), _inputs.switch("independent", independent), _inputs.threads(jobs), report
        )
    pass_on(remarks)
    return _frames.frame(table)


def analyze(scenario: Source | Iterable[Source], **settings: Any) -> pl.DataFrame:
    """Solves the Markov model of scenarios, which are given as for `simulate`."""
    table, remarks = _native.analyze(_inputs.sources(scenario), _inputs.changes(settings))
    pass_on(remarks)
    return _frames.frame(table)


@dataclass(frozen=True, repr=False, eq=False)
class Results:
    """A finished experiment. A notebook shows its overview and its figures."""

    folder: Path
    """It holds `report.html`, and these tables as files."""
    overview: pl.DataFrame
    """The main columns of `summary`."""
    summary: pl.DataFrame
    pairs: pl.DataFrame
    runs: pl.DataFrame
    wlans: pl.DataFrame
    stations: pl.DataFrame
    flows: pl.DataFrame
    """Empty under the paper's rules."""
    figures: dict[str, Figure]
    notes: list[str]
    links: pl.DataFrame = field(default_factory=lambda: _frames.frame([]))
    """Each flow on each of its links. Empty under the paper's rules."""

    def __repr__(self) -> str:
        return f"{self.overview}\n{self.folder / 'report.html'}"

    def _repr_html_(self) -> str:
        return self.overview._repr_html_() + "".join(figure.as_html() for figure in self.figures.values())


def run(
    manifest: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> Results:
    """Runs an experiment, and writes `results/NAME` and `plots/NAME` under `out`.

    `settings` change the manifest as `--set` does, so a list is swept. Runs are stored as they end: after Ctrl-C,
    the same call does only what is missing.
    """
    source, changes = _inputs.source(manifest), _inputs.changes(settings)
    with _progress.bar("run", progress) as report:
        place, can_read = None if out is None else Path(out), _frames.can_read()
        folder, drawn, columns, remarks = _native.run(
            source, changes, place, _inputs.switch("force", force), _inputs.threads(jobs), not can_read, report
        )
    pass_on(remarks)
    tables = list(map(_frames.frame, columns))
    if can_read:
        tables += [_frames.read(folder / f"{name}.parquet") for name in ("runs", "wlans", "stations", "flows", "links")]
    overview, summary, pairs, runs, wlans, stations, flows, links = tables
    figures = {path.stem: Figure(path.stem, path.read_text(encoding="utf-8")) for path in drawn}
    return Results(folder, overview, summary, pairs, runs, wlans, stations, flows, figures, remarks, links)

"""The channel planner."""

from __future__ import annotations

import html
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _frames, _inputs, _native, _progress
from ._errors import pass_on
from ._inputs import Source

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, repr=False, eq=False)
class ChannelPlan:
    """Predictions of a model, not checked against measured throughput. A notebook shows the report."""

    folder: Path
    """It holds `report.html`, `plan.csv`, `plan.toml` and the scripts of the APs that change."""
    aps: pl.DataFrame
    """The plan to use. It is today's if nothing safely beats that."""
    verdict: pl.DataFrame
    conclusions: list[str]
    assumptions: list[str]

    def __repr__(self) -> str:
        return "\n".join([str(self.aps), *self.conclusions, str(self.folder / "report.html")])

    def _repr_html_(self) -> str:
        page = html.escape((self.folder / "report.html").read_text(encoding="utf-8"))
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 50rem; border: 0"></iframe>'


def optimize(
    site: Source | _inputs.Frame,
    *,
    out: str | os.PathLike[str] = "",
    force: bool = False,
    jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> ChannelPlan:
    """Chooses the channels and widths of a site's APs, and writes `plans/NAME` under `out`.

    The site is a file of APs, a dataframe of Polars or pandas with the same columns, or a scenario. `options` are the
    planner's, such as `country`, `band_ghz`, `channels`, `dfs`, `goal`, `max_changes`, `power` and `seed`; a list's,
    such as `feet`, `scale_m` and `clients`; and any setting. `walls`, `signals` and `survey` take a file or a
    dataframe. After Ctrl-C the best plan so far is written before it raises.
    """
    source = _inputs.csv(site) if isinstance(site, _inputs.Frame) else _inputs.source(site)
    with tempfile.TemporaryDirectory() as scratch, _progress.bar("optimize", progress) as report:
        for key in ("walls", "signals", "survey"):
            if isinstance(frame := options.get(key), _inputs.Frame):
                options[key] = Path(scratch, f"{key}.csv")
                options[key].write_bytes(_inputs.csv(frame))
        changes = _inputs.changes(options)
        folder, tables, texts = _native.optimize(
            source, changes, Path(out), _inputs.switch("force", force), _inputs.threads(jobs), report
        )
    conclusions, assumptions, warnings = texts
    pass_on(warning.removeprefix("Warning: ") for warning in warnings)
    aps, verdict = map(_frames.frame, tables)
    return ChannelPlan(folder, aps, verdict, conclusions, assumptions)

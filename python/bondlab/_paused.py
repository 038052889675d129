"""A run that pauses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _frames, _inputs, _native
from ._errors import InputError, pass_on
from ._figure import Figure
from ._inputs import Source
from ._studies import Rows

if TYPE_CHECKING:
    import polars as pl


class PausedRun:
    """A run under the standard's rules that goes on only when told.

    It takes a scenario and settings as `simulate` does, and with no change gives exactly its result.

    >>> run = bondlab.PausedRun("office.toml", seed=1)
    >>> before = run.advance(1.0).read()
    >>> after = run.change("A", channel=100, width_mhz=40).advance(1.0).read()
    """

    def __init__(self, scenario: Source, **settings: Any) -> None:
        self._run = _native.Paused(_inputs.source(scenario), _inputs.changes(settings))
        pass_on(self._run.remarks)

    def copy(self) -> PausedRun:
        """A second run in the same state, with the same random draws to come. Each can then try another change."""
        twin = object.__new__(type(self))
        twin._run = self._run.copy()
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, Any]) -> PausedRun:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a paused run cannot be pickled: use `copy()`, or start it again from its scenario and seed")

    @property
    def time_s(self) -> float:
        """The time since the end of the warm-up."""
        return self._run.time_s()

    @property
    def is_over(self) -> bool:
        """Whether it has reached `duration_s`."""
        return self._run.is_over()

    def advance(self, seconds: float = float("inf")) -> PausedRun:
        """Goes on for this long, or to the end. After Ctrl-C it is paused where it had got to."""
        length = _inputs.level("seconds", seconds)
        if length is None or not length >= 0:
            raise InputError(f"`seconds` cannot be {seconds!r}: give 0 or more")
        self._run.advance(length)
        return self

    def read(self) -> pl.DataFrame:
        """What each AP has measured since the last call, and how it is set now.

        `scan` lists every channel of its band, with the share of the time that others kept it busy and the level
        of the strongest of them.
        """
        import polars as pl

        table, scans = self._run.read()
        fields = {"channel": pl.Int64, "busy_share": pl.Float64, "strongest_dbm": pl.Float64}
        values = [[dict(zip(fields, channel, strict=True)) for channel in scan] for scan in scans]
        return pl.DataFrame([*_frames.series(table), pl.Series("scan", values, pl.List(pl.Struct(fields)))])

    def change(self, wlan: str | int, **settings: float | str | None) -> PausedRun:
        """Changes a WLAN's `channel`, `width_mhz`, `centre_channel` or `obss_pd_dbm`, or its AP's `tx_power_dbm`.

        It also changes `cca_dbm`, `cw_min` and `mcs`, for the AP and the stations that have none of their own. The WLAN
        is given by its name or its index. Another channel or width silences it for `switch_time_us`.
        """
        names = self._run.wlans
        if isinstance(wlan, str) and wlan not in names:
            raise InputError(f"there is no WLAN `{wlan}`; the first is `{names[0]}`")
        index = names.index(wlan) if isinstance(wlan, str) else _inputs.count("wlan", wlan, 0, len(names) - 1)
        pass_on(self._run.change(index, [(key, _inputs.setting(key, value)) for key, value in settings.items()]))
        return self

    def outcome(self, rows: Rows = "wlans") -> pl.DataFrame:
        """The table of `simulate`, for the time so far."""
        return _frames.frame(self._run.outcome(str(rows)))

    def map(self, floor: int | None = None) -> Figure:
        """The deployment, with the changes so far. Of a building it shows one floor: this one, or else the lowest."""
        return Figure("map", self._run.map_svg(None if floor is None else _inputs.count("floor", floor, -1000, 1000)))

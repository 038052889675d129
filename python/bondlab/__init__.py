"""Simulate dense Wi-Fi, train agents on it, and plan its channels.

>>> wlans = bondlab.simulate("office.toml", seed=1, duration_s=5)
>>> results = bondlab.run({"wlans": 20, "sweep": {"policy": ["AM", "PU"]}}, out="study")
>>> env = gymnasium.make("bondlab/Wlan-v0", wlans=10)

Every setting goes by the name that it has in files; `bondlab settings` lists them.
"""

from pathlib import Path

from . import _native
from ._compare import Comparison, compare
from ._errors import Error, InputError, InputWarning
from ._extras import parallel_env, register
from ._figure import Figure
from ._paused import PausedRun
from ._planner import ChannelPlan, optimize
from ._studies import Results, analyze, run, simulate

__all__ = [
    "ChannelPlan",
    "Comparison",
    "Error",
    "Figure",
    "InputError",
    "InputWarning",
    "PausedRun",
    "Results",
    "analyze",
    "compare",
    "optimize",
    "parallel_env",
    "run",
    "simulate",
]
__version__ = _native.VERSION

_native.set_code(Path(_native.__file__))
register()

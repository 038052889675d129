"""The ways in to the environments, whose libraries are extras of this package."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .parallel import WlanParallelEnv


def register() -> None:
    """Tells Gymnasium of `bondlab/Wlan-v0`, if it is installed."""
    if find_spec("gymnasium") is None:
        return
    import gymnasium

    # Versions before 1.0 lack what the environments need, which is no reason to fail a study.
    if not gymnasium.__version__.startswith("0.") and "bondlab/Wlan-v0" not in gymnasium.registry:
        gymnasium.register("bondlab/Wlan-v0", "bondlab.env:WlanEnv", vector_entry_point="bondlab.vector:WlanVectorEnv")


def parallel_env(**arguments: Any) -> WlanParallelEnv:
    """The PettingZoo environment, in which every AP learns. See `bondlab.parallel.WlanParallelEnv`."""
    if find_spec("pettingzoo") is None:
        raise ImportError("bondlab.parallel_env needs PettingZoo: install bondlab with its extra `pettingzoo`")
    from .parallel import WlanParallelEnv

    return WlanParallelEnv(**arguments)

"""What the three environments share: their arguments, and episodes seen as NumPy arrays."""

from __future__ import annotations

import copy
import difflib
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from . import _inputs, _native
from ._errors import InputError, pass_on
from ._inputs import Source

MEASURES = np.dtype([(name, np.float64) for name in _native.Episodes.MEASURES])
Reward = str | Callable[[NDArray[np.void], int], float]
Actions = Sequence[str] | Mapping[str, Sequence[float | str | None] | None]
Start = tuple[int, int]
"""The deployment and the seed of an episode."""

HELD_OUT = 2**31
"""Episodes take place in the deployments below this number, and comparisons in those from it up. The number of one of
those is its seed too."""

_PATHS = ("files", "system", "walls")
_OF_STUDIES = ("deployments", "repeats", "starvation_mbps", "precision", "figure", "compare", "exclude")


@dataclass(frozen=True)
class Specification:
    """The arguments of an environment, in the form that the native part reads."""

    scenario: str | Path | None
    has_files: bool
    changes: list[str]
    channels: str | None
    learners: list[str] | None
    actions: list[tuple[str, list[float | None] | None]]
    reward: str
    step_us: int
    steps: int
    scan: bool
    own_reward: Callable[[NDArray[np.void], int], float] | None
    deployment: int | None
    discrete: bool


def specify(
    learners: list[str] | None,
    /,
    *,
    scenario: Source | None = None,
    deployment: int | None = None,
    actions: Actions = ("channel", "width_mhz"),
    discrete: bool = False,
    reward: Reward = "throughput",
    step_s: float = 0.1,
    duration_s: float = 5.0,
    scan: bool = True,
    channels: str | Sequence[int] | None = None,
    **settings: Any,
) -> Specification:
    """`bondlab.env.WlanEnv` describes the arguments. A learner with an empty name is the first WLAN."""
    step, duration = _inputs.level("step_s", step_s) or 0, _inputs.level("duration_s", duration_s) or 0
    if not 1e-4 <= step <= duration <= 50_000:
        raise InputError(f"steps of {step_s} s do not fit {duration_s} s: keep 0.0001 <= step_s <= duration_s <= 50000")
    if not isinstance(actions, Mapping):
        actions = dict.fromkeys([actions] if isinstance(actions, str) else actions)
    if not actions:
        raise InputError("`actions` is empty: name at least one, such as channel or width_mhz")
    if scenario is not None and deployment is not None:
        raise InputError("`scenario` and `deployment` cannot both be given")
    if "seed" in settings:
        raise InputError("an environment takes its `seed` in `reset`")
    has_files = settings.get("files") is not None
    if scenario is not None and has_files:
        raise InputError("`scenario` and `files` cannot both be given")
    idle = [key for key in _OF_STUDIES if settings.pop(key, None) is not None]
    pass_on(f"`{key}` has no effect in an environment; it is a key of the studies of `bondlab.run`" for key in idle)
    settings |= {key: _absolute(settings[key]) for key in _PATHS if key in settings}
    return Specification(
        scenario=None if scenario is None else _inputs.source(_absolute(scenario)),
        has_files=has_files,
        changes=_inputs.changes(settings),
        channels=None if channels is None else ",".join(map(str, np.ravel(channels))),
        learners=learners,
        actions=[(str(key), _levels(key, values)) for key, values in actions.items()],
        reward="throughput" if callable(reward) else str(reward),
        step_us=round(step * 1e6),
        steps=round(duration / step),
        scan=_inputs.switch("scan", scan),
        own_reward=reward if callable(reward) else None,
        deployment=None if deployment is None else _inputs.count("deployment", deployment, 0, HELD_OUT - 1),
        discrete=_inputs.switch("discrete", discrete),
    )


def _absolute(paths: Any) -> Any:
    """An environment that is unpickled reads its files again, perhaps from another folder."""
    if isinstance(paths, list | tuple):
        return [_absolute(path) for path in paths]
    return os.path.abspath(paths) if isinstance(paths, str | os.PathLike) else paths


def _levels(key: str, values: Any) -> list[float | None] | None:
    if values is None:
        return None
    return [_inputs.setting(key, value) for value in np.ravel(np.array(values, dtype=object))]


class Seen(NamedTuple):
    """The arrays are by episode and then by learner."""

    observations: NDArray[np.float32]
    rewards: NDArray[np.float64]
    measures: NDArray[np.void]
    are_over: list[bool]


@dataclass
class Script:
    """Lets `compare` choose an environment's deployments, and see its rewards, from outside all wrappers."""

    starts: list[Start]
    """By episode."""
    steps: list[Seen] = field(default_factory=list)


class Episodes:
    """Episodes that are stepped side by side.

    A deep copy goes on as the original would. A pickle holds only the task, and needs a `reset`.
    """

    def __init__(self, specification: Specification, count: int = 1, jobs: int | None = None) -> None:
        self.specification = specification
        self.script: Script | None = None
        self._jobs = _inputs.threads(jobs)
        self._native = _native.Episodes(specification, count, self._jobs)
        self.remarks = self._native.remarks
        self.learners = self._native.learners()
        self.observation_names = self._native.observation_names()
        keys = (key for key, _ in specification.actions)
        self.action_values = dict(zip(keys, self._native.action_values(), strict=True))
        self.sizes = tuple(len(values) for values in self.action_values.values())
        self._shape = (count, len(self.learners))

    def __reduce__(self) -> tuple[Any, ...]:
        return Episodes, (self.specification, self._shape[0], self._jobs), {"_is_unpickled": True}

    def was_just_unpickled(self) -> bool:
        """True once after a pickle, but not after a deep copy.

        Its environment then takes new entropy. Libraries copy by pickle, and their copies would all draw alike.
        """
        return bool(self.__dict__.pop("_is_unpickled", False))

    def __deepcopy__(self, memo: dict[int, Any]) -> Episodes:
        twin = object.__new__(Episodes)
        memo[id(self._native)] = self._native.copy()
        twin.__dict__ = copy.deepcopy(self.__dict__, memo)
        return twin

    def observation_space(self) -> spaces.Space[Any]:
        return spaces.Box(0.0, 1.0, (len(self.observation_names),), np.float32)

    def action_space(self) -> spaces.Space[Any]:
        if self.specification.discrete:
            return spaces.Discrete(math.prod(self.sizes))
        return spaces.MultiDiscrete(list(self.sizes))

    def draw(self, random: np.random.Generator, options: Mapping[str, Any] | None = None, place: int = 0) -> Start:
        if self.script is not None:
            return self.script.starts[place]
        drawn, seed = random.integers(HELD_OUT, size=2).tolist()
        # Wrappers may have options of their own, so only a near miss is worth a word.
        misses = difflib.get_close_matches("deployment", [str(key) for key in options or {} if key != "deployment"])
        pass_on(f"the option `{key}` has no effect; did you mean `deployment`?" for key in misses)
        kept = (options or {}).get("deployment", self.specification.deployment)
        number = drawn if kept is None else _inputs.count("deployment", kept, 0, 2 * HELD_OUT - 1)
        return number, seed if number < HELD_OUT else number

    def reset(self, starts: dict[int, Start], baseline: str | None = None) -> Seen:
        return self._see(*self._native.reset(starts, baseline))

    def step(self, actions: Any | None, starts: dict[int, Start] | None = None) -> Seen:
        """`None` is for a baseline, which needs no action."""
        seen = self._see(*self._native.step([] if actions is None else self._flatten(actions), starts or {}))
        if self.specification.own_reward is not None:
            for place, rewards in enumerate(seen.rewards):
                data, learners = self._native.measures(place)
                given = [self.specification.own_reward(np.frombuffer(data, MEASURES), own) for own in learners]
                if any(reward is None for reward in given):
                    raise InputError("the function `reward` returned None: let it return a number")
                rewards[:] = given
        if self.script is not None:
            self.script.steps.append(seen._replace(rewards=seen.rewards.copy()))
        return seen

    def _flatten(self, actions: Any) -> list[int]:
        is_discrete = self.specification.discrete
        bounds = [math.prod(self.sizes)] if is_discrete else list(self.sizes)
        try:
            table = np.asarray(actions).reshape(math.prod(self._shape), len(bounds))
            if table.dtype.kind in "iu" and ((table >= 0) & (table < bounds)).all():
                indices = np.stack(np.unravel_index(table[:, 0], self.sizes), axis=1) if is_discrete else table
                flat: list[int] = indices.ravel().tolist()
                return flat
        except ValueError:
            pass
        raise InputError(f"not an action: {actions!r}; give each AP whole numbers from 0, below {bounds}")

    def _see(self, observations: bytearray, rewards: bytearray, measures: bytearray, are_over: list[bool]) -> Seen:
        return Seen(
            np.frombuffer(observations, np.float32).reshape(*self._shape, -1),
            np.frombuffer(rewards, np.float64).reshape(self._shape),
            np.frombuffer(measures, MEASURES).reshape(self._shape),
            are_over,
        )

    def render(self, place: int = 0) -> NDArray[np.uint8]:
        pixels, width, height = self._native.render(place)
        return np.frombuffer(pixels, np.uint8).reshape(height, width, 3)

    def scenario(self, place: int = 0) -> str:
        return self._native.scenario(place)


def as_info(measures: np.void) -> dict[str, float]:
    """It leaves out what is not there: the delay of saturated traffic, OBSS-PD that is off, an adaptive MCS."""
    return {
        name: value for name, value in zip(_native.Episodes.MEASURES, measures.item(), strict=True) if value == value
    }


def check_render_mode(mode: str | None) -> str | None:
    if mode not in (None, "rgb_array"):
        raise InputError(f'`render_mode` cannot be {mode!r}: use "rgb_array"')
    return mode

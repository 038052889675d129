"""Many Gymnasium environments, stepped together on a pool of threads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from . import _inputs
from ._errors import InputError, pass_on
from ._task import MEASURES, Episodes, Seen, Start, check_render_mode, specify

Mask = NDArray[np.bool_]


class WlanVectorEnv(VectorEnv[NDArray[np.float32], NDArray[np.integer[Any]], NDArray[Any]]):
    """`num_envs` copies of `bondlab.env.WlanEnv`, on `jobs` threads or one for each core.

    It gives what Gymnasium's `SyncVectorEnv` would: copy i has the seed `seed + i`, and one that is truncated is
    reset as `autoreset_mode` says, by default by the next step. `max_episode_steps` may truncate it sooner.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        *,
        jobs: int | None = None,
        learner: str = "",
        render_mode: str | None = None,
        autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        **arguments: Any,
    ) -> None:
        self.num_envs = _inputs.count("num_envs", num_envs, most=65_536)
        try:
            self.autoreset_mode = AutoresetMode(autoreset_mode)
        except ValueError:
            modes = [mode.value for mode in AutoresetMode]
            raise InputError(f"`autoreset_mode` cannot be {autoreset_mode!r}: use one of {modes}") from None
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        specification = specify([str(learner)], **arguments)
        # Gymnasium takes -1 for no limit.
        if max_episode_steps not in (None, -1):
            most = _inputs.count("max_episode_steps", max_episode_steps, most=2**63)
            specification = replace(specification, steps=min(specification.steps, most))
        self.episodes = Episodes(specification, self.num_envs, jobs)
        pass_on(self.episodes.remarks)
        self.render_mode = check_render_mode(render_mode)
        self.single_observation_space = self.episodes.observation_space()
        self.single_action_space = self.episodes.action_space()
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_names = self.episodes.observation_names
        self.action_values = self.episodes.action_values
        self._randoms_and_seeds = [seeding.np_random() for _ in range(self.num_envs)]
        self._are_over = np.zeros(self.num_envs, bool)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self.episodes.was_just_unpickled():
            self._randoms_and_seeds = [seeding.np_random() for _ in range(self.num_envs)]

    @property  # type: ignore[misc]
    def np_random(self) -> tuple[np.random.Generator, ...]:  # type: ignore[override]
        """The generator of each copy."""
        return tuple(random for random, _ in self._randoms_and_seeds)

    @property
    def np_random_seed(self) -> tuple[int, ...]:  # type: ignore[override]
        """The seed of each copy's generator."""
        return tuple(seed for _, seed in self._randoms_and_seeds)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        seeds: Any = [None] * self.num_envs if seed is None else np.asarray(seed, object).tolist()
        seeds = seeds if isinstance(seeds, list) else [seeds + place for place in range(self.num_envs)]
        mask = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), bool)
        if len(seeds) != self.num_envs or mask.shape != (self.num_envs,):
            raise InputError(f"a list of seeds, and `reset_mask`, need {self.num_envs} entries")
        for place in np.flatnonzero(mask).tolist():
            if seeds[place] is not None:
                self._randoms_and_seeds[place] = seeding.np_random(seeds[place])
        seen = self.episodes.reset(self._draw(mask, options))
        self._are_over = np.array(seen.are_over)
        return seen.observations[:, 0], _infos(seen, mask)

    def step(
        self, actions: NDArray[np.integer[Any]]
    ) -> tuple[NDArray[np.float32], NDArray[Any], NDArray[Any], NDArray[Any], dict[str, Any]]:
        if self.autoreset_mode == AutoresetMode.DISABLED and self._are_over.any():
            raise InputError("a copy is truncated, and `autoreset_mode` is disabled: call `reset` with a `reset_mask`")
        seen = self.episodes.step(actions, self._draw(self._are_over))
        rewards = np.where(self._are_over, 0.0, seen.rewards[:, 0])
        truncations, finals = np.array(seen.are_over), {}
        if self.autoreset_mode == AutoresetMode.SAME_STEP and truncations.any():
            finals, seen = _finals(seen, truncations), self.episodes.reset(self._draw(truncations))
        self._are_over = np.array(seen.are_over)
        infos = finals | _infos(seen, np.ones(self.num_envs, bool))
        return seen.observations[:, 0], rewards, np.zeros(self.num_envs, bool), truncations, infos

    def _draw(self, mask: Mask, options: dict[str, Any] | None = None) -> dict[int, Start]:
        places = np.flatnonzero(mask).tolist()
        return {place: self.episodes.draw(self._randoms_and_seeds[place][0], options, place) for place in places}

    def render(self) -> Any:
        return tuple(self.episodes.render(place) for place in range(self.num_envs)) if self.render_mode else None


def _infos(seen: Seen, mask: Mask) -> dict[str, Any]:
    """Of the copies in the mask, in Gymnasium's form: `_name` says which copies have a `name`."""
    infos: dict[str, Any] = {}
    for name in MEASURES.names or ():
        values = seen.measures[name][:, 0]
        is_there = mask & ~np.isnan(values)
        if is_there.any():
            infos[name], infos[f"_{name}"] = np.where(is_there, values, 0.0), is_there
    return infos


def _finals(seen: Seen, mask: Mask) -> dict[str, Any]:
    """The last observations and infos of the copies that are reset within a step."""
    last = np.full(len(mask), None, object)
    for place in np.flatnonzero(mask):
        last[place] = seen.observations[place, 0]
    return {"final_obs": last, "_final_obs": mask.copy(), "final_info": _infos(seen, mask), "_final_info": mask.copy()}

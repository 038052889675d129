"""Many Gymnasium environments, stepped together on a pool of threads."""

from typing import Any

import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from . import _inputs
from ._errors import InputError
from ._task import MEASURES, Episodes, Seen, check_render_mode, specify


class WlanVectorEnv(VectorEnv[NDArray[np.float32], NDArray[np.integer[Any]], NDArray[Any]]):
    """`num_envs` copies of `bondlab.env.WlanEnv`, on `jobs` threads or one for each core.

    It gives what Gymnasium's `SyncVectorEnv` would: copy i has the seed `seed + i`, and one that is truncated is
    reset by the next step.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        *,
        jobs: int | None = None,
        learner: str = "",
        render_mode: str | None = None,
        **arguments: Any,
    ) -> None:
        self.num_envs = _inputs.count("num_envs", num_envs, most=65_536)
        self.episodes = Episodes(specify([str(learner)], **arguments), self.num_envs, jobs)
        self.render_mode = check_render_mode(render_mode)
        self.single_observation_space = self.episodes.observation_space()
        self.single_action_space = self.episodes.action_space()
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_names = self.episodes.observation_names
        self.action_values = self.episodes.action_values
        self._randoms = [seeding.np_random()[0] for _ in range(self.num_envs)]
        self._are_over = np.zeros(self.num_envs, bool)

    def reset(
        self, *, seed: int | list[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        seeds = seed if isinstance(seed, list) else [None if seed is None else seed + i for i in range(self.num_envs)]
        mask = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs, bool)))
        if len(seeds) != self.num_envs or mask.shape != (self.num_envs,):
            raise InputError(f"a list of seeds, and `reset_mask`, need {self.num_envs} entries")
        starts = {}
        for place in np.flatnonzero(mask).tolist():
            if seeds[place] is not None:
                self._randoms[place] = seeding.np_random(seeds[place])[0]
            starts[place] = self.episodes.draw(self._randoms[place], options)
        seen = self.episodes.reset(starts)
        self._are_over = np.array(seen.are_over)
        return seen.observations[:, 0], _infos(seen)

    def step(
        self, actions: NDArray[np.integer[Any]]
    ) -> tuple[NDArray[np.float32], NDArray[Any], NDArray[Any], NDArray[Any], dict[str, Any]]:
        starts = {place: self.episodes.draw(self._randoms[place]) for place in np.flatnonzero(self._are_over).tolist()}
        seen = self.episodes.step(actions, starts)
        rewards = np.where(self._are_over, 0.0, seen.rewards[:, 0])
        self._are_over = np.array(seen.are_over)
        return seen.observations[:, 0], rewards, np.zeros(self.num_envs, bool), self._are_over.copy(), _infos(seen)

    def render(self) -> Any:
        return tuple(self.episodes.render(place) for place in range(self.num_envs)) if self.render_mode else None


def _infos(seen: Seen) -> dict[str, Any]:
    """In Gymnasium's form: `_name` says which copies have a `name`."""
    infos: dict[str, Any] = {}
    for name in MEASURES.names or ():
        values = seen.measures[name][:, 0]
        is_there = ~np.isnan(values)
        if is_there.any():
            infos[name], infos[f"_{name}"] = np.where(is_there, values, 0.0), is_there
    return infos

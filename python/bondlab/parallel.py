"""The PettingZoo environment."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.utils import seeding
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from ._errors import InputError, pass_on
from ._task import Episodes, Seen, as_info, check_render_mode, specify

Observations = dict[str, NDArray[np.float32]]
Infos = dict[str, dict[str, float]]


class WlanParallelEnv(ParallelEnv):  # type: ignore[misc, type-arg, unused-ignore]
    """Every AP learns, or those named in `learners`. An agent has the name of its WLAN.

    Actions, observations, rewards and the other arguments are those of `bondlab.env.WlanEnv`. `state()` is the
    observations of all agents, one after the other in the order of `possible_agents`.
    """

    metadata = {"name": "bondlab_wlan_v0", "render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(
        self, *, learners: Sequence[str] | None = None, render_mode: str | None = None, **arguments: Any
    ) -> None:
        named = None if learners is None else [learners] if isinstance(learners, str) else list(map(str, learners))
        if named is not None and not 0 < len(named) == len(set(named) - {""}):
            raise InputError("`learners` must name at least one WLAN, and none twice")
        self.episodes = Episodes(specify(named, **arguments))
        pass_on(self.episodes.remarks)
        self.render_mode = check_render_mode(render_mode)
        self.possible_agents = list(self.episodes.learners)
        self.agents: list[str] = []
        self.observation_spaces = {agent: self.episodes.observation_space() for agent in self.possible_agents}
        self.action_spaces = {agent: self.episodes.action_space() for agent in self.possible_agents}
        self.observation_names = self.episodes.observation_names
        self.action_values = self.episodes.action_values
        self.state_space = spaces.Box(0.0, 1.0, (len(self.possible_agents) * len(self.observation_names),), np.float32)
        self._state: NDArray[np.float32] | None = None
        self.np_random = seeding.np_random()[0]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self.episodes.was_just_unpickled():
            self.np_random = seeding.np_random()[0]

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observations, Infos]:
        if seed is not None:
            self.np_random = seeding.np_random(seed)[0]
        seen = self.episodes.reset({0: self.episodes.draw(self.np_random, options)})
        self.agents = list(self.possible_agents)
        return self._take_in(seen)

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[Observations, dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        agents = self.possible_agents
        if set(actions) != set(agents):
            raise InputError(f"give an action for each of {agents}, and call `reset` once an episode is truncated")
        seen = self.episodes.step([actions[agent] for agent in agents])
        if seen.are_over[0]:
            self.agents = []
        observations, infos = self._take_in(seen)
        rewards = dict(zip(agents, seen.rewards[0].tolist(), strict=True))
        return observations, rewards, dict.fromkeys(agents, False), dict.fromkeys(agents, seen.are_over[0]), infos

    def state(self) -> NDArray[np.float32]:
        if self._state is None:
            raise InputError("there is no state yet: call `reset` first")
        return self._state.copy()

    def _take_in(self, seen: Seen) -> tuple[Observations, Infos]:
        self._state = seen.observations[0].flatten()
        return (
            dict(zip(self.possible_agents, seen.observations[0], strict=True)),
            dict(zip(self.possible_agents, map(as_info, seen.measures[0]), strict=True)),
        )

    def render(self) -> NDArray[np.uint8] | None:
        return self.episodes.render() if self.render_mode else None

    def scenario(self) -> str:
        """The episode's scenario as the text of a file, with the actions so far."""
        return self.episodes.scenario()

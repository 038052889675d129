"""Plays a user's policy through the wrappers of its environment."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import concatenate, create_empty_array, iterate

from ._errors import InputError
from ._task import Episodes, Script, Seen, Start
from .env import WlanEnv
from .vector import WlanVectorEnv


class Score(NamedTuple):
    """Means over the steps of an episode and over the APs that learn, as the bare environment gave them."""

    reward: float
    throughput_mbps: float
    steps: int

    @staticmethod
    def of(steps: Sequence[Seen], place: int) -> Score:
        reward = np.mean([seen.rewards[place] for seen in steps])
        mbps = np.mean([seen.measures["throughput_mbps"][place] for seen in steps])
        return Score(float(reward), float(mbps), len(steps))


class _Mind:
    """A policy in one AP and one episode."""

    def __init__(self, policy: Any) -> None:
        self._policy = copy.deepcopy(policy) if hasattr(policy, "update") else policy

    def act(self, observation: Any) -> Any:
        if hasattr(self._policy, "predict"):
            return self._policy.predict(observation, deterministic=True)[0]
        return self._policy(observation)

    def learn(self, action: Any, reward: float) -> None:
        if hasattr(self._policy, "update"):
            self._policy.update(action, float(reward))


def episodes_of(env: Any) -> Episodes:
    episodes = getattr(getattr(env, "unwrapped", env), "episodes", None)
    if not isinstance(episodes, Episodes):
        raise InputError(
            f"`env` must be one of bondlab's environments, bare or in wrappers, and not a {type(env).__name__}: "
            "give one that it was made from, and let the policy do what it does to observations"
        )
    return episodes


def play(policy: Any, env: Any, starts: Sequence[Start]) -> Iterator[Score]:
    """Each episode has a fresh copy of the environment, so wrappers begin each in the state that they have now."""
    if isinstance(env, WlanVectorEnv):
        # With no wrappers it needs only one of its copies.
        env = WlanEnv._of(env.episodes.specification)
    width, drive = 1, _drive_single if isinstance(env, gymnasium.Env) else _drive_parallel
    if isinstance(env, VectorEnv):
        width, drive = env.num_envs, _drive_vector
    for first in range(0, len(starts), width):
        batch, twin = list(starts[first : first + width]), _copy(env)
        episodes = episodes_of(twin)
        script = episodes.script = Script(batch + batch[-1:] * (width - len(batch)))
        drive(policy, twin, batch[0][1])
        if not script.steps:
            raise InputError(f"the wrappers of {env} ended an episode before its first step")
        yield from (Score.of(script.steps[: episodes.specification.steps], place) for place in range(len(batch)))


def _copy(env: Any) -> Any:
    try:
        return copy.deepcopy(env)
    except TypeError as error:
        raise InputError(f"{env} cannot be copied ({error}): leave out the wrappers that hold files") from None


def _drive_single(policy: Any, env: Any, seed: int) -> None:
    mind, observation, is_over = _Mind(policy), env.reset(seed=seed)[0], False
    while not is_over:
        action = mind.act(observation)
        observation, reward, is_terminated, is_truncated, _ = env.step(action)
        mind.learn(action, reward)
        is_over = is_terminated or is_truncated or _has_ended(env)


def _drive_parallel(policy: Any, env: Any, seed: int) -> None:
    if hasattr(env, "agent_iter"):
        from pettingzoo.utils import aec_to_parallel

        env = aec_to_parallel(env)
    observations = env.reset(seed=seed)[0]
    minds = {agent: _Mind(policy) for agent in env.agents}
    while env.agents and not _has_ended(env):
        actions = {agent: minds[agent].act(observations[agent]) for agent in env.agents}
        observations, rewards, *_ = env.step(actions)
        for agent, action in actions.items():
            minds[agent].learn(action, rewards[agent])


def _drive_vector(policy: Any, env: Any, seed: int) -> None:
    minds, space = [_Mind(policy) for _ in range(env.num_envs)], env.single_action_space
    observations, is_over = env.reset(seed=seed)[0], False
    while not is_over:
        actions = [mind.act(own) for mind, own in zip(minds, iterate(env.observation_space, observations), strict=True)]
        empty: Any = create_empty_array(space, env.num_envs)
        batch = concatenate(space, actions, empty)
        observations, rewards, are_terminated, are_truncated, _ = env.step(batch)
        for mind, action, reward in zip(minds, actions, rewards, strict=True):
            mind.learn(action, reward)
        is_over = bool(np.any(are_terminated | are_truncated))


def _has_ended(env: Any) -> bool:
    """A wrapper may hide the truncation, and reset the environment by itself."""
    episodes = episodes_of(env)
    return episodes.script is not None and len(episodes.script.steps) >= episodes.specification.steps

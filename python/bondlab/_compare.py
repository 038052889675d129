"""A policy beside the baselines, on deployments that no episode has had."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _inputs, _native, _progress
from ._errors import InputError, InputWarning

if TYPE_CHECKING:
    import polars as pl

    from ._task import Episodes, Start

_BASELINES = ("AM", "LEARN", "random")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """Rewards and throughputs are means over the steps of an episode, and over the APs that learn."""

    summary: pl.DataFrame
    """A row for each policy. `advantage` is your policy's reward less this one's, paired by deployment, and `wins`
    counts the deployments where that is above 0. `_low` and `_high` end the 95% intervals."""
    episodes: pl.DataFrame
    """A row for each policy and deployment."""

    def __repr__(self) -> str:
        import polars as pl

        with pl.Config(tbl_cols=-1, tbl_width_chars=160, float_precision=2, tbl_hide_column_data_types=True):
            return str(self.summary)

    def _repr_html_(self) -> str:
        return self.summary._repr_html_()


def compare(
    policy: Any, env: Any, *, deployments: int = 30, seed: int = 0, name: str = "yours", progress: bool | None = None
) -> Comparison:
    """Plays a policy, AM, LEARN and random actions on the same unseen deployments, with the same seeds.

    `env` is any of bondlab's environments. It only says what the task is: its wrappers are not applied, and its state
    is not touched. `policy` is a function from an observation to an action, or a model of Stable-Baselines3. One
    that learns as it plays has a method `update(action, reward)`, and each AP then gets a fresh copy in each episode.
    AM and LEARN start from the widest channel that the policy may choose.
    """
    import numpy as np
    import polars as pl

    from ._task import HELD_OUT, Episodes

    task = getattr(getattr(env, "unwrapped", env), "episodes", None)
    if not isinstance(task, Episodes):
        raise InputError("`env` must be one of bondlab's environments")
    if not (callable(policy) or hasattr(policy, "predict")):
        raise InputError("`policy` must be a function of an observation, or have a method `predict`")
    if name in _BASELINES:
        raise InputError(f"the name `{name}` is that of a baseline: choose another")
    if task.specification.scenario is not None:
        warnings.warn("`scenario` fixes the deployment, so only the seeds are unseen", InputWarning, stacklevel=2)
    count = _inputs.count("deployments", deployments, 2, 1_000_000)
    random, episodes = np.random.default_rng(_inputs.count("seed", seed, 0, 2**63)), Episodes(task.specification)
    sizes = episodes.action_space().nvec
    starts = [(HELD_OUT + number, HELD_OUT + number) for number in random.choice(HELD_OUT, count, False).tolist()]
    players = {name: policy, "AM": "AM", "LEARN": "LEARN", "random": lambda _: random.integers(sizes)}
    rows = []
    with _progress.bar("compare", progress) as report:
        for done, start in enumerate(starts, 1):
            rows += [(label, start[0], *_play(episodes, start, player)) for label, player in players.items()]
            report(done / count)
    table = pl.DataFrame(rows, ["policy", "deployment", "reward", "throughput_mbps"], orient="row")
    return Comparison(pl.DataFrame([_sum_up(table, name, label) for label in players]), table)


def _actor(policy: Any) -> Callable[[Any], Any]:
    if hasattr(policy, "predict"):
        return lambda observation: policy.predict(observation, deterministic=True)[0]
    return lambda observation: policy(observation)


def _play(episodes: Episodes, start: Start, player: Any) -> tuple[float, float]:
    """`player` is a policy, or the name of one of the simulator's own."""
    baseline, learns = player if isinstance(player, str) else None, hasattr(player, "update")
    minds = [copy.deepcopy(player) if learns else player for _ in episodes.learners]
    seen, reward, mbps, steps = episodes.reset({0: start}, baseline), 0.0, 0.0, episodes.specification.steps
    for _ in range(steps):
        actions = (
            None if baseline else [_actor(mind)(own) for mind, own in zip(minds, seen.observations[0], strict=True)]
        )
        seen = episodes.step(actions)
        if learns and actions:
            for mind, action, own in zip(minds, actions, seen.rewards[0].tolist(), strict=True):
                mind.update(action, own)
        reward += seen.rewards.mean()
        mbps += seen.measures["throughput_mbps"].mean()
    return float(reward / steps), float(mbps / steps)


def _sum_up(table: pl.DataFrame, yours: str, label: str) -> dict[str, Any]:
    def estimate(column: str, values: pl.Series | None) -> dict[str, Any]:
        low, high = (values is not None and _native.interval(values.to_list())) or (None, None)
        return {column: None if values is None else values.mean(), f"{column}_low": low, f"{column}_high": high}

    own = table.filter(policy=label)
    advantage = None if label == yours else table.filter(policy=yours)["reward"] - own["reward"]
    return {
        "policy": label,
        **estimate("reward", own["reward"]),
        **estimate("advantage", advantage),
        "wins": None if advantage is None else (advantage > 0).sum(),
        "deployments": len(own),
        "throughput_mbps": own["throughput_mbps"].mean(),
    }

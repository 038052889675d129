"""Policies beside the baselines, on deployments that no episode has had."""

from __future__ import annotations

import itertools
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _frames, _inputs, _native, _progress
from ._errors import InputError, pass_on

if TYPE_CHECKING:
    import polars as pl

    from ._play import Score
    from ._task import Episodes, Start

_BASELINES = ("AM", "LEARN", "random", "best fixed")
_KINDS = {"policy": "String", "against": "String"} | dict.fromkeys(["deployment", "deployments", "wins"], "Int64")
"""The columns that are not `Float64`."""


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """Rewards and throughputs are means over the steps of an episode, and over the APs that learn."""

    summary: pl.DataFrame
    """A row for each policy. `advantage` is your first policy's reward less this one's, paired by deployment, and
    `wins` counts the deployments where that is above 0. `_low` and `_high` end the 95% intervals."""
    episodes: pl.DataFrame
    """A row for each policy and deployment. `env.reset(options={"deployment": number})` gives an episode again."""
    pairs: pl.DataFrame = field(default_factory=lambda: _frames.frame([]))
    """The advantage and the wins of each of your policies `against` each other policy."""
    best_fixed: dict[str, float | None] | None = None
    """The values of the best fixed action, if that is a baseline. `None` among them is "off" or "auto"."""

    def __repr__(self) -> str:
        import polars as pl

        layout = pl.Config(tbl_cols=-1, tbl_rows=-1, tbl_width_chars=160, tbl_hide_column_data_types=True)
        with layout, pl.Config(float_precision=2):
            return str(self.summary) + (f"\nbest fixed: {self.best_fixed}" if self.best_fixed else "")

    def _repr_html_(self) -> str:
        return self.summary._repr_html_() + (f"<p>best fixed: {self.best_fixed}</p>" if self.best_fixed else "")


def compare(
    policy: Any,
    env: Any,
    *,
    deployments: int = 30,
    seed: int = 0,
    name: str = "yours",
    baselines: Sequence[str] = _BASELINES,
    jobs: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Plays policies and baselines on the same unseen deployments, with the same seeds.

    `policy` is a function from an observation to an action, a model of Stable-Baselines3, or a dict of such by their
    names. One that learns as it plays has a method `update(action, reward)`, and each AP then gets a fresh copy in each
    episode.

    `env` is any of bondlab's environments, and its state is not touched. Policies play through copies of its wrappers.
    All are scored by the rewards of the bare environment, and the baselines play as many steps as the policies did.

    | Baseline | |
    | --- | --- |
    | "AM" | Always-max: it keeps its primary, and takes the widest channel that a policy may choose. |
    | "LEARN" | The built-in bandit, which seeks throughput among the channels and widths that a policy may choose. |
    | "random" | It takes a random action in each step. |
    | "best fixed" | One action for all steps, deployments and learners: the best on deployments of training. |

    The baselines run on `jobs` threads, or one for each core. To find the best of 32 actions takes about 190 episodes.
    """
    import numpy as np

    from ._baselines import MOST_CANDIDATES, Baselines
    from ._play import episodes_of, play
    from ._task import HELD_OUT

    task = episodes_of(env)
    policies, baselines = _check(dict(policy) if isinstance(policy, Mapping) else {name: policy}, baselines)
    count = _inputs.count("deployments", deployments, 2, 1_000_000)
    random = np.random.default_rng(_inputs.count("seed", seed, 0, 2**63))
    starts = [(HELD_OUT + number, HELD_OUT + number) for number in random.choice(HELD_OUT, count, False).tolist()]
    bare = Baselines(task.specification, _inputs.threads(jobs), count)

    remarks = []
    if task.specification.scenario is not None:
        remarks.append("`scenario` fixes the deployment, so only the seeds are unseen")
    if task.specification.has_files:
        remarks.append("`files` are the deployments of training too, so only the seeds are unseen")
    if task.specification.deployment is not None:
        remarks.append("`deployment` holds only in training; a comparison draws its own")
    if "LEARN" in baselines and not _chooses_channel(task):
        remarks.append("LEARN is left out, since the actions give it no choice of `channel` or `width_mhz`")
        baselines.remove("LEARN")
    if "best fixed" in baselines and bare.actions > MOST_CANDIDATES:
        remarks.append(f"the best fixed action is the best of {MOST_CANDIDATES} drawn from all {bare.actions}")
    pass_on(remarks)

    tuning = sum(left * added for left, added in bare.rounds()) if "best fixed" in baselines else 0
    total, done = count * (len(policies) + len(baselines)) + tuning, itertools.count(1)
    scores: dict[str, list[Score]] = {}
    best_fixed = None
    with _progress.bar("compare", progress) as report:
        for label in [*policies, *baselines]:
            steps = [max(score.steps for score in same) for same in zip(*scores.values(), strict=True)]
            if label in policies:
                played = play(policies[label], env, starts)
            elif label == "random":
                played = bare.random(starts, steps)
            elif label == "best fixed":
                action = bare.best_fixed(random, max(steps), lambda: report(next(done) / total))
                played, best_fixed = bare.fixed([action] * count, starts, steps), bare.describe(action)
            else:
                played = bare.built_in(label, starts, steps)
            scores[label] = []
            for score in played:
                scores[label].append(score)
                report(next(done) / total)
    if uneven := sum(len({score.steps for score in same}) > 1 for same in zip(*scores.values(), strict=True)):
        cause = f"in {uneven} deployments the wrappers ended some policies sooner than the others and the baselines"
        pass_on([f"{cause}, so their means are over unequal times; compare each policy by itself"])
    return Comparison(*_tables(scores, list(policies), starts), best_fixed)


def _check(policies: dict[str, Any], baselines: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    if not policies:
        raise InputError("the dict of policies is empty")
    for name, policy in policies.items():
        if not isinstance(name, str) or name in _BASELINES:
            raise InputError(f"a policy cannot be named {name!r}: give a text that is not the name of a baseline")
        if not (callable(policy) or hasattr(policy, "predict")):
            raise InputError(f"policy `{name}` must be a function of an observation, or have a method `predict`")
    named = list(dict.fromkeys([baselines] if isinstance(baselines, str) else baselines))
    for name in named:
        if name not in _BASELINES:
            raise InputError(f"unknown baseline {name!r}: use any of {list(_BASELINES)}")
    return policies, named


def _chooses_channel(task: Episodes) -> bool:
    return math.prod(len(set(task.action_values.get(key, [None]))) for key in ("channel", "width_mhz")) > 1


def _tables(
    scores: dict[str, list[Score]], yours: list[str], starts: list[Start]
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The summary, the episodes and the pairs. Polars only holds them, so that a forked process can make them."""

    def lead(one: str, other: str) -> dict[str, Any]:
        differences = [own.reward - rival.reward for own, rival in zip(scores[one], scores[other], strict=True)]
        columns = {**_estimate("advantage", differences), "wins": sum(difference > 0 for difference in differences)}
        return dict.fromkeys(columns) if one == other else columns

    summary = [
        {
            "policy": label,
            **_estimate("reward", [score.reward for score in own]),
            **lead(yours[0], label),
            "deployments": len(own),
            "throughput_mbps": statistics.fmean(score.throughput_mbps for score in own),
        }
        for label, own in scores.items()
    ]
    episodes = [
        {
            "policy": label,
            "deployment": start[0],
            "reward": own[nth].reward,
            "throughput_mbps": own[nth].throughput_mbps,
        }
        for nth, start in enumerate(starts)
        for label, own in scores.items()
    ]
    pairs = [{"policy": one, "against": other, **lead(one, other)} for one in yours for other in scores if other != one]
    return _frame(summary), _frame(episodes), _frame(pairs)


def _estimate(column: str, values: list[float]) -> dict[str, float | None]:
    low, high = _native.interval(values) or (None, None)
    return {column: statistics.fmean(values), f"{column}_low": low, f"{column}_high": high}


def _frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
    return _frames.frame(
        [(key, _KINDS.get(key, "Float64"), [row[key] for row in rows]) for key in next(iter(rows), {})]
    )

"""The baselines of a comparison. They play the bare task, several episodes at a time."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ._errors import InputError
from ._play import Score
from ._task import HELD_OUT, Episodes, Specification, Start

MOST_CANDIDATES = 256
"""Of more fixed actions than this, a random sample is tried."""
_MOST_TRIALS = 32
"""The deployments on which the last two fixed actions meet."""


class Baselines:
    """Actions are numbered here as those of `discrete=True`. `steps` has the length of each episode."""

    def __init__(self, specification: Specification, jobs: int | None, deployments: int) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._width = min(jobs or cores, deployments)
        while True:
            try:
                self._episodes = Episodes(replace(specification, discrete=True), self._width, self._width)
                break
            except InputError:
                # The task was accepted before, so it is the memory that does not hold so many at a time.
                if self._width == 1:
                    raise
                self._width //= 2
        self._trials = min(deployments, _MOST_TRIALS)
        self.actions = math.prod(self._episodes.sizes)

    def built_in(self, name: str, starts: Sequence[Start], steps: Sequence[int]) -> Iterator[Score]:
        """AM or LEARN."""
        return self._play(starts, steps, None, name)

    def random(self, starts: Sequence[Start], steps: Sequence[int]) -> Iterator[Score]:
        randoms = [np.random.default_rng(start) for start in starts]
        learners = len(self._episodes.learners)
        return self._play(starts, steps, lambda nth: randoms[nth].integers(self.actions, size=learners).tolist())

    def fixed(self, actions: Sequence[int], starts: Sequence[Start], steps: Sequence[int]) -> Iterator[Score]:
        """Each episode keeps its own action, in every AP that learns."""
        return self._play(starts, steps, lambda nth: [actions[nth]] * len(self._episodes.learners))

    def rounds(self) -> list[tuple[int, int]]:
        """For each round of `best_fixed`, the actions that are left, and the deployments that are added for each."""
        left = [min(self.actions, MOST_CANDIDATES)]
        while left[-1] > 1:
            left.append(math.ceil(left[-1] / 2))
        totals = [max(2, math.ceil(2 * self._trials / actions)) for actions in left[:-1]]
        return [(left[nth], total - [0, *totals][nth]) for nth, total in enumerate(totals)]

    def best_fixed(self, random: np.random.Generator, steps: int, on_episode: Callable[[], None]) -> int:
        """Finds the action with the highest mean reward by successive halving, on deployments of training.

        All that are left meet the same deployments and seeds. The worse half then leaves, and the rest get more.
        """
        drawn = random.choice(self.actions, min(self.actions, MOST_CANDIDATES), replace=False)
        totals = dict.fromkeys(sorted(drawn.tolist()), 0.0)
        for left, added in self.rounds():
            kept = sorted(totals, key=totals.__getitem__, reverse=True)[:left]
            totals = {action: totals[action] for action in kept}
            fresh = [(deployment, seed) for deployment, seed in random.integers(HELD_OUT, size=(added, 2)).tolist()]
            actions = [action for action in kept for _ in fresh]
            scores = self.fixed(actions, fresh * len(kept), [steps] * len(actions))
            for action, score in zip(actions, scores, strict=True):
                totals[action] += score.reward
                on_episode()
        return int(max(totals, key=totals.__getitem__))

    def describe(self, action: int) -> dict[str, float | None]:
        values, indices = self._episodes.action_values, np.unravel_index(action, self._episodes.sizes)
        return {key: values[key][index] for key, index in zip(values, indices, strict=True)}

    def _play(
        self,
        starts: Sequence[Start],
        steps: Sequence[int],
        act: Callable[[int], list[int]] | None,
        built_in: str | None = None,
    ) -> Iterator[Score]:
        """`act` gives the actions of the learners in the episode at an index."""
        waiting = iter(range(len(starts)))
        while batch := list(islice(waiting, self._width)):
            # Places that are left over repeat the last episode, and are not scored.
            places = batch + batch[-1:] * (self._width - len(batch))
            self._episodes.reset(dict(enumerate(starts[nth] for nth in places)), built_in)
            seen = []
            for _ in range(max(steps[nth] for nth in batch)):
                actions = None if act is None else [act(nth) for nth in batch]
                seen.append(self._episodes.step(actions and actions + actions[-1:] * (self._width - len(batch))))
            yield from (Score.of(seen[: steps[nth]], place) for place, nth in enumerate(batch))

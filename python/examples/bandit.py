"""A bandit in plain NumPy picks its AP's channel and width as it plays, and meets the baselines."""

import gymnasium
import numpy as np
from numpy.typing import NDArray

import bondlab


class Bandit:
    """Tries each arm once, and then the one with the highest upper confidence bound."""

    def __init__(self, arms: NDArray[np.int64]) -> None:
        self.arms = arms
        self.trials = np.zeros(len(arms))
        self.totals = np.zeros(len(arms))

    def __call__(self, observation: NDArray[np.float32]) -> NDArray[np.int64]:
        if self.trials.min() == 0:
            return np.array(self.arms[self.trials.argmin()])
        means = self.totals / self.trials
        doubt = 0.2 * means.max() * np.sqrt(np.log(self.trials.sum()) / self.trials)
        return np.array(self.arms[(means + doubt).argmax()])

    def update(self, action: NDArray[np.int64], reward: float) -> None:
        arm = (self.arms == action).all(axis=1).argmax()
        self.trials[arm] += 1
        self.totals[arm] += reward


if __name__ == "__main__":
    env = gymnasium.make("bondlab/Wlan-v0", wlans=10, side_m=40, duration_s=20)
    # Each of the 8 primaries at each of the 4 widths.
    bandit = Bandit(np.array(list(np.ndindex(8, 4))))
    print(bondlab.compare(bandit, env, deployments=100, name="bandit"))

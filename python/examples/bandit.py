"""A bandit in plain NumPy picks its AP's channel and width as it plays, and meets the baselines."""

import gymnasium
import numpy as np

import bondlab


class Bandit:
    """Tries each action once, and then the one with the highest upper confidence bound."""

    def __init__(self, actions: int) -> None:
        self.trials = np.zeros(actions)
        self.totals = np.zeros(actions)

    def __call__(self, observation: object) -> int:
        if self.trials.min() == 0:
            return int(self.trials.argmin())
        means = self.totals / self.trials
        doubt = 0.2 * means.max() * np.sqrt(np.log(self.trials.sum()) / self.trials)
        return int((means + doubt).argmax())

    def update(self, action: int, reward: float) -> None:
        self.trials[action] += 1
        self.totals[action] += reward


def main(deployments: int = 100, duration_s: float = 20) -> bondlab.Comparison:
    env = gymnasium.make("bondlab/Wlan-v0", wlans=10, side_m=40, duration_s=duration_s, discrete=True)
    # Each of the 8 primaries at each of the 4 widths.
    return bondlab.compare(Bandit(8 * 4), env, deployments=deployments, name="bandit")


if __name__ == "__main__":
    print(main())

"""One flat among four learns its CCA threshold, with the bandit of `bandit.py`. All four share one channel.

A higher threshold lets the flat send while its neighbours do. The second comparison rewards it for the proportional
fairness of all four, and so shows how much of its gain the neighbours pay for.
"""

import gymnasium
from bandit import Bandit

import bondlab

THRESHOLDS_DBM = [-82, -77, -72, -67, -62]


def main(reward: str, deployments: int = 50, duration_s: float = 10) -> bondlab.Comparison:
    env = gymnasium.make(
        "bondlab/Wlan-v0",
        kind="residential",
        floors=1,
        rooms_per_row=2,
        stations=2,
        channels=[36],
        actions={"cca_dbm": THRESHOLDS_DBM},
        discrete=True,
        reward=reward,
        duration_s=duration_s,
    )
    # With no channel to choose, AM is the flat as it was deployed, at -82 dBm.
    baselines = ["AM", "random", "best fixed"]
    return bondlab.compare(
        Bandit(len(THRESHOLDS_DBM)), env, deployments=deployments, name="bandit", baselines=baselines
    )


if __name__ == "__main__":
    for reward in "throughput", "proportional_fairness":
        print(reward, main(reward), sep="\n")

"""What stepping from Python costs, with 10 WLANs and steps of 0.1 s. Each figure is the median of five turns."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np

import bondlab
from bondlab.env import WlanEnv

STEPS = 200
DEPLOYMENTS = 8


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def stepped_and_unpaused(folder: Path) -> tuple[float, float]:
    """The agent keeps its power, so that both simulate the same thing."""
    env = gymnasium.make("bondlab/Wlan-v0", wlans=10, duration_s=STEPS / 10, actions={"tx_power_dbm": [15]})
    assert isinstance(env.unwrapped, WlanEnv)

    def play(seed: int) -> None:
        env.reset(seed=seed)
        for _ in range(STEPS):
            env.step(np.zeros(1, int))

    stepped = unpaused = 0.0
    for seed in range(DEPLOYMENTS):
        stepped += timed(partial(play, seed))
        (folder / "a.toml").write_text(env.unwrapped.scenario())
        unpaused += timed(partial(bondlab.simulate, folder / "a.toml", jobs=1, progress=False))
    return stepped, unpaused


def vector_steps_per_s(jobs: int) -> float:
    envs = gymnasium.make_vec("bondlab/Wlan-v0", num_envs=64, wlans=10, jobs=jobs)
    envs.reset(seed=0)
    envs.action_space.seed(0)
    actions = [envs.action_space.sample() for _ in range(50)]
    return 64 * len(actions) / timed(lambda: [envs.step(action) for action in actions])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        pairs = [stepped_and_unpaused(Path(folder)) for _ in range(5)]
    rate = statistics.median(DEPLOYMENTS * STEPS / stepped for stepped, _ in pairs)
    print(
        f"one environment: {rate:.0f} steps/s, {statistics.median(a / b for a, b in pairs):.2f} times an unpaused run"
    )
    rates = [(vector_steps_per_s(1), vector_steps_per_s(2)) for _ in range(5)]
    one, two = np.median(rates, axis=0)
    print(f"64 environments: {one:.0f} steps/s on one thread, {two:.0f} on two, {two / one:.2f} times")

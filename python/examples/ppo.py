"""PPO from Stable-Baselines3 learns to pick a channel and a width from what its AP measures."""

import time

import gymnasium
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import bondlab


def make(duration_s: float) -> gymnasium.Env[object, object]:
    return gymnasium.make("bondlab/Wlan-v0", wlans=10, side_m=40, duration_s=duration_s)


if __name__ == "__main__":
    torch.set_num_threads(1)
    # Short episodes show it many deployments. Only rewards are scaled, so that it can play without the wrapper.
    training = VecNormalize(DummyVecEnv([lambda: make(0.8)] * 16), norm_obs=False, gamma=0.5)
    model = PPO("MlpPolicy", training, n_steps=128, batch_size=256, gamma=0.5, learning_rate=1e-3, seed=1)
    began = time.perf_counter()
    model.learn(150_000)
    print(f"trained in {time.perf_counter() - began:.0f} s")
    print(bondlab.compare(model, make(20), deployments=100, name="PPO"))

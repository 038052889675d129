import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from pettingzoo.test import parallel_api_test, parallel_seed_test

import bondlab

ID = "bondlab/Wlan-v0"
ALL = ("channel", "width_mhz", "tx_power_dbm", "obss_pd_dbm")
SMALL = {"wlans": 4, "side_m": 30, "step_s": 0.02, "duration_s": 0.1}
LOADED = {"traffic": "poisson", "load_packets_per_s": 2000}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("more", [{}, {"actions": ALL, "reward": "delay", "render_mode": "rgb_array", **LOADED}])
def test_gymnasium_accepts_it(more):
    check_env(gymnasium.make(ID, **SMALL, **more).unwrapped)


@pytest.mark.filterwarnings("error")
def test_pettingzoo_accepts_it():
    parallel_api_test(bondlab.parallel_env(**SMALL, actions=ALL), num_cycles=20)
    parallel_seed_test(lambda: bondlab.parallel_env(**SMALL))


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_native_vector_form_equals_gymnasiums_own(jobs):
    ours = gymnasium.make_vec(ID, num_envs=5, jobs=jobs, actions=ALL, **SMALL)
    theirs = gymnasium.make_vec(ID, num_envs=5, vectorization_mode="sync", actions=ALL, **SMALL)
    assert type(ours).__name__ == "WlanVectorEnv"
    assert data_equivalence(ours.reset(seed=3), theirs.reset(seed=3), exact=True)
    ours.action_space.seed(1)
    for _ in range(13):
        actions = ours.action_space.sample()
        assert data_equivalence(ours.step(actions), theirs.step(actions), exact=True)


def test_reset_draws_a_new_deployment_unless_one_is_kept():
    def maps(env, seeds):
        return {(env.reset(seed=seed), env.unwrapped.scenario())[1] for seed in seeds}

    assert len(maps(gymnasium.make(ID, **SMALL), [1, 1, 2, None])) == 3
    assert len(maps(gymnasium.make(ID, **SMALL, deployment=4), [1, 2, None])) == 1


def seen(env):
    return dict(zip(env.unwrapped.observation_names, env.reset(seed=1)[0], strict=True))


def test_an_agent_sees_only_what_reaches_its_ap(pair):
    pair["wlan"][1]["channel"] = 60
    assert seen(gymnasium.make(ID, scenario=pair))["busy_60"] > 0.8
    assert seen(gymnasium.make(ID, scenario=pair, scan=False))["busy_60"] == 0
    pair["wlan"][1] |= {"ap": (500, 0), "stations": [(501, 0)]}
    with_a_far_neighbour = seen(gymnasium.make(ID, scenario=pair))
    del pair["wlan"][1]
    assert with_a_far_neighbour == seen(gymnasium.make(ID, scenario=pair))


def test_hopping_costs_the_switching_time(pair):
    def mean_reward(channels):
        env = gymnasium.make(ID, scenario=pair, actions={"channel": [52, 60]}, switch_time_us=50_000)
        env.reset(seed=1)
        return np.mean([env.step([channel])[1] for channel in channels][1:])

    assert mean_reward([0, 1] * 10) / mean_reward([0] * 20) == pytest.approx(0.5, abs=0.06)


def test_each_reward_is_what_its_name_says(pair):
    def step(reward):
        env = bondlab.parallel_env(scenario=pair, reward=reward, **LOADED)
        env.reset(seed=1)
        _, rewards, _, _, infos = env.step({"A": [0, 0], "B": [1, 1]})
        return rewards["B"], infos

    infos = step("throughput")[1]
    a, b = infos["A"]["throughput_mbps"], infos["B"]["throughput_mbps"]
    for reward, expected in [
        ("throughput", b),
        ("fairness", (a + b) ** 2 / (2 * (a * a + b * b))),
        ("proportional_fairness", np.log10((1 + a) * (1 + b)) / 2),
        ("delay", -infos["B"]["delay_ms"]),
        (lambda wlans, own: wlans["throughput_mbps"][1 - own], a),
    ]:
        assert step(reward)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"actions": ["colour"]}, "unknown action"),
        ({"actions": {"channel": [100]}}, "`channels`"),
        ({"actions": {"obss_pd_dbm": [-70, 0]}}, "-82 to -62"),
        ({"reward": "delay"}, "poisson"),
        ({"profile": "paper"}, "standard"),
        ({"wlans": [2, 3]}, "cannot sweep"),
        ({"step_s": 0}, "step_s"),
        ({"learner": "Z"}, "no WLAN"),
        ({"wlan_count": 3}, "unknown key"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, said):
    with pytest.raises(bondlab.InputError, match=said):
        gymnasium.make(ID, **SMALL | arguments)


def test_a_bad_action_or_a_step_past_the_end_is_refused():
    env = gymnasium.make(ID, **SMALL).unwrapped
    env.reset()
    for action in [8, 0], [-1, 0], [0.5, 0], [0], None:
        with pytest.raises(bondlab.InputError, match="not an action"):
            env.step(action)
    assert [env.step([0, 0])[3] for _ in range(5)] == [False] * 4 + [True]
    with pytest.raises(bondlab.InputError, match="reset"):
        env.step([0, 0])


def test_a_comparison_pairs_all_policies_on_unseen_deployments():
    env = gymnasium.make(ID, **SMALL | {"side_m": 100})
    comparison = bondlab.compare(lambda _: [0, 0], env, deployments=8)
    rewards = comparison.episodes.pivot("policy", index="deployment", values="reward")
    assert rewards.columns == ["deployment", "yours", "AM", "LEARN", "random"] and len(rewards.drop_nulls()) == 8
    assert rewards["deployment"].min() >= 2**31
    # 20 MHz loses to 160 on so sparse a map. Student's t is 2.364624 for 7 degrees of freedom.
    against_am, differences = comparison.summary.row(1, named=True), rewards["yours"] - rewards["AM"]
    assert against_am["advantage_high"] == pytest.approx(differences.mean() + 2.364624 * differences.std() / 8**0.5)
    assert against_am["advantage_high"] < 0
    assert comparison.episodes.equals(bondlab.compare(lambda _: [0, 0], env, deployments=8).episodes)

import re
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from pettingzoo.test import parallel_api_test, parallel_seed_test

import bondlab

ID = "bondlab/Wlan-v0"
ALL = ("channel", "width_mhz", "tx_power_dbm", "obss_pd_dbm", "cca_dbm", "cw_min", "mcs")
SMALL = {"wlans": 4, "side_m": 30, "step_s": 0.02, "duration_s": 0.1}
LOADED = {"traffic": "poisson", "load_packets_per_s": 2000}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "more", [{}, {"actions": ALL, "reward": "delay", "render_mode": "rgb_array", **LOADED}, {"discrete": True}]
)
def test_gymnasium_accepts_it(more):
    check_env(gymnasium.make(ID, **SMALL, **more).unwrapped)


@pytest.mark.filterwarnings("error")
def test_pettingzoo_accepts_it():
    parallel_api_test(bondlab.parallel_env(**SMALL, actions=ALL), num_cycles=20)
    parallel_seed_test(lambda: bondlab.parallel_env(**SMALL))


@pytest.mark.parametrize(
    ("jobs", "mode", "more"),
    [
        (1, "NextStep", {"actions": ALL}),
        (3, "NextStep", {"max_episode_steps": 3}),
        (3, "SameStep", {"discrete": True}),
        (2, "Disabled", {}),
    ],
)
def test_the_native_vector_form_equals_gymnasiums_own(jobs, mode, more):
    ours = gymnasium.make_vec(ID, 3, jobs=jobs, autoreset_mode=mode, **SMALL, **more)
    theirs = gymnasium.make_vec(ID, 3, "sync", {"autoreset_mode": mode}, **SMALL, **more)
    assert type(ours).__name__ == "WlanVectorEnv" and ours.metadata == theirs.metadata

    def both(call):
        results = call(ours), call(theirs)
        assert data_equivalence(*results, exact=True)
        return results[0]

    for seed in 3, (7, 1, 2), [None, 4, None]:
        both(lambda envs, seed=seed: (envs.reset(seed=seed), envs.np_random_seed))
    ours.action_space.seed(1)
    for step in range(13):
        actions = ours.action_space.sample()
        truncations = both(lambda envs, actions=actions: envs.step(actions))[3]
        # One copy is reset early, so that they do not all end together.
        mask = np.array([step == 1, False, False]) | (truncations & (mode == "Disabled"))
        if mask.any():
            both(lambda envs, mask=mask: envs.reset(options={"reset_mask": mask}))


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
        ({"actions": {"cw_min": [1.5]}}, "whole number"),
        ({"actions": {"cca_dbm": ["off"]}}, "give a number"),
        ({"actions": {"mcs": [13]}}, "generation = 7"),
        ({"actions": {"mcs": ["off"]}}, "auto"),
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


def test_a_discrete_action_counts_through_the_combinations():
    flat, nested = gymnasium.make(ID, **SMALL, discrete=True), gymnasium.make(ID, **SMALL)
    assert flat.action_space == gymnasium.spaces.Discrete(32)
    assert data_equivalence(flat.reset(seed=1), nested.reset(seed=1), exact=True)
    assert data_equivalence(flat.step(4 * 5 + 2), nested.step([5, 2]), exact=True)
    with pytest.raises(bondlab.InputError, match="not an action"):
        flat.step(32)


def test_the_state_is_what_all_agents_observe():
    game = bondlab.parallel_env(**SMALL)
    with pytest.raises(bondlab.InputError, match="reset"):
        game.state()
    game.reset(seed=1)
    observations = game.step(dict.fromkeys(game.agents, (1, 1)))[0]
    assert game.state() in game.state_space
    assert np.array_equal(game.state(), np.concatenate([observations[agent] for agent in game.possible_agents]))


def test_the_threshold_the_window_and_the_mcs_are_actions(pair):
    pair["wlan"][1] |= {"ap": (14, 0), "stations": [(14, 2)]}
    actions = {"cca_dbm": [-82, -60], "cw_min": [16, 256], "mcs": ["auto", 0]}
    env = gymnasium.make(ID, scenario=pair, actions=actions, step_s=1)

    def after(action):
        env.reset(seed=1)
        observation, *_, info = env.step(action)
        return info | {"seen": observation[-3:].tolist()}

    usual, deaf, patient, slow = map(after, [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    assert env.unwrapped.observation_names[-3:] == ["cca", "cw_min", "mcs"] and "mcs" not in usual
    assert (deaf["cca_dbm"], patient["cw_min"], slow["mcs"]) == (-60, 256, 0)
    assert [deaf["seen"][0], patient["seen"][1], slow["seen"][2]] == pytest.approx([0.5, 8 / 15, 1 / 14])
    assert deaf["throughput_mbps"] > 1.3 * usual["throughput_mbps"]
    assert max(patient["throughput_mbps"], slow["throughput_mbps"]) < 0.3 * usual["throughput_mbps"]


def test_an_ap_observes_nothing_of_a_station_that_it_cannot_hear():
    def observe(x_m, load):
        scenario = {"profile": "standard", "wlan": [{"channel": 36, "ap": [0, 0], "stations": [[x_m, 0]]}]}
        return seen(gymnasium.make(ID, scenario=scenario, direction="up", traffic="poisson", load_packets_per_s=load))

    with pytest.warns(bondlab.InputWarning, match="not detected"):
        assert observe(2000, 0) == observe(2000, 1000)
    near = observe(2, 1000)
    assert near["airtime"] > 0.1 and near["throughput"] > 0.05 and near["delay"] == 0


def write_site(name, wlans):
    Path(name).write_text(
        "".join(f"[[wlan]]\nap = [{9 * nth}, 0]\nstations = [[{9 * nth}, 1]]\n" for nth in range(wlans))
    )


def test_each_episode_takes_one_of_the_files():
    write_site("one.toml", 1)
    write_site("two.toml", 2)
    env = gymnasium.make(ID, files=["one.toml", "two.toml"], channels="36-48", step_s=0.01).unwrapped
    assert {(env.reset(seed=seed), env.scenario().count("[[wlan]]"))[1] for seed in range(12)} == {1, 2}
    with pytest.raises(bondlab.InputError, match=r"one\.toml.*no WLAN `B`"):
        gymnasium.make(ID, files=["one.toml", "two.toml"], learner="B")


def test_a_learner_keeps_its_name_where_idle_aps_are_left_out():
    def own_place(wlans, own):
        return own

    arguments = {"wlans": 6, "station_placement": "map", "stations": 2, "side_m": 40, "step_s": 0.002}
    with pytest.warns(bondlab.InputWarning, match="pass over"):
        env = gymnasium.make(ID, learner="E", reward=own_place, **arguments).unwrapped
    places = set()
    for seed in range(60):
        env.reset(seed=seed)
        place = int(env.step([0, 0])[1])
        places.add(place)
        assert re.findall(r'name = "(\w+)"', env.scenario())[place] == "E"
    assert len(places) > 1
    with pytest.raises(bondlab.InputError, match="raise `stations`"):
        bondlab.parallel_env(**arguments | {"wlans": 12, "side_m": 60, "stations": 1})


@pytest.mark.parametrize("features", [{"npca": 0.3}, "puncturing", "STR-halves", "EMLSR-halves", {"wifi7": 0.5}])
def test_no_action_fails_whatever_features_the_learners_draw(features):
    spectrum = {"band_ghz": 6, "actions": {"channel": None, "width_mhz": [20, 80, 160, 320]}}
    game = bondlab.parallel_env(wlans=4, step_s=0.005, features=features, discrete=True, **spectrum)
    random = np.random.default_rng(1)
    for seed in range(10):
        game.reset(seed=seed)
        for _ in range(8):
            infos = game.step({agent: random.integers(64) for agent in game.agents})[4]
            assert len(infos) == 4


def test_a_feature_rests_on_a_channel_that_is_too_narrow_and_then_returns():
    env = gymnasium.make(ID, **SMALL, allocation_mhz=80, features="npca", actions={"width_mhz": [20, 80]}).unwrapped
    env.reset(seed=1)
    assert [(env.step([width]), env.scenario().count('npca_channel = "auto"'))[1] for width in (0, 1)] == [3, 4]


def test_a_saturated_multi_link_wlan_takes_every_channel_that_it_is_given():
    env = gymnasium.make(ID, wlans=1, features="STR", actions=["channel"], step_s=0.02, access_category="VI")
    env.reset(seed=1)
    for index in np.random.default_rng(1).integers(8, size=40):
        assert env.step([index])[4]["channel"] == 36 + 4 * index

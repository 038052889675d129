import gymnasium
import numpy as np
import pytest
import supersuit
from gymnasium import wrappers
from pettingzoo.utils import parallel_to_aec

import bondlab

ID = "bondlab/Wlan-v0"
SMALL = {"wlans": 4, "side_m": 30, "step_s": 0.02, "duration_s": 0.1}
fixed_deployment = pytest.mark.filterwarnings("ignore:`scenario` fixes")


def rewards(comparison):
    return dict(comparison.summary["policy", "reward"].rows())


def crowd(width_mhz, **arguments):
    """Four WLANs that hear each other on channel 36. The first learns."""
    wlans = [{"channel": 36, "ap": [x, 0], "stations": [[x, 1]]} for x in (0, 3, 6, 9)]
    wlans[0]["width_mhz"] = width_mhz
    return gymnasium.make(ID, scenario={"profile": "standard", "wlan": wlans}, duration_s=2, **arguments)


def test_a_comparison_pairs_all_policies_on_unseen_deployments():
    env = gymnasium.make(ID, **SMALL | {"side_m": 100})
    comparison = bondlab.compare(lambda _: [0, 0], env, deployments=8)
    table = comparison.episodes.pivot("policy", index="deployment", values="reward")
    assert table.columns == ["deployment", "yours", "AM", "LEARN", "random", "best fixed"]
    assert len(table.drop_nulls()) == 8 and table["deployment"].min() >= 2**31
    # 20 MHz loses to 160 on so sparse a map. Student's t is 2.364624 for 7 degrees of freedom.
    against_am, differences = comparison.summary.row(1, named=True), table["yours"] - table["AM"]
    assert against_am["advantage_high"] == pytest.approx(differences.mean() + 2.364624 * differences.std() / 8**0.5)
    assert against_am["advantage_high"] < 0
    assert comparison.best_fixed["width_mhz"] == 160 and "best fixed: {" in repr(comparison)
    assert comparison.episodes.equals(bondlab.compare(lambda _: [0, 0], env, deployments=8, jobs=3).episodes)


def test_several_policies_meet_each_other():
    policies = {"narrow": lambda _: [0, 0], "wide": lambda _: [0, 3], "wide again": lambda _: [0, 3]}
    env = gymnasium.make(ID, **SMALL | {"side_m": 100})
    comparison = bondlab.compare(policies, env, deployments=4, baselines=["AM"])
    lead = {(one, other): value for one, other, value in comparison.pairs["policy", "against", "advantage"].rows()}
    assert list(rewards(comparison)) == [*policies, "AM"] and len(lead) == 9
    assert lead["wide", "narrow"] == -lead["narrow", "wide"] > 0 == lead["wide", "wide again"]
    assert comparison.summary["advantage"][1] == lead["narrow", "wide"]


@fixed_deployment
def test_am_gets_what_a_policy_does_that_takes_its_action():
    mbps = rewards(bondlab.compare(lambda _: [1], crowd(20, actions={"width_mhz": [20, 80]}), deployments=2))
    assert mbps["yours"] == mbps["AM"]


@fixed_deployment
def test_learn_has_the_channels_of_the_agent_and_no_wider_one():
    env = crowd(20, actions={"channel": [64, 36, 40]})
    mbps = rewards(bondlab.compare(lambda _: [0], env, deployments=2))
    assert 2 * mbps["AM"] < 0.85 * mbps["yours"] < mbps["LEARN"] < 1.01 * mbps["yours"]


@fixed_deployment
def test_learn_has_no_primary_that_the_agent_is_denied():
    mbps = rewards(bondlab.compare(lambda _: [1], crowd(80, actions={"width_mhz": [40, 80]}), deployments=2))
    assert mbps["LEARN"] < 1.3 * mbps["yours"]


@fixed_deployment
def test_learn_is_left_out_where_it_has_nothing_to_choose():
    with pytest.warns(bondlab.InputWarning, match="LEARN is left out"):
        comparison = bondlab.compare(lambda _: [0], crowd(80, actions={"tx_power_dbm": [15, 20]}), deployments=2)
    assert list(rewards(comparison)) == ["yours", "AM", "random", "best fixed"]


@fixed_deployment
def test_the_best_fixed_action_is_found_and_then_played_as_a_policy_would():
    env = crowd(20, actions={"channel": [36, 44, 64], "width_mhz": [20, 80]})
    comparison = bondlab.compare(lambda _: [2, 1], env, deployments=2, baselines="best fixed")
    assert comparison.best_fixed == {"channel": 64, "width_mhz": 80}
    assert comparison.summary["advantage"][1] == 0


def test_the_best_fixed_action_is_chosen_without_the_deployments_of_the_comparison(monkeypatch):
    from bondlab._task import Episodes

    met, reset = [], Episodes.reset
    monkeypatch.setattr(Episodes, "reset", lambda self, *given: met.append(given[0][0][0]) or reset(self, *given))
    env = gymnasium.make(ID, **SMALL, actions=["width_mhz"])
    bondlab.compare(lambda _: [0], env, deployments=2, baselines=["best fixed"], jobs=1)
    assert met[:2] == met[-2:] and min(met[:2]) >= 2**31 > max(met[2:-2])


def stacked(env):
    return wrappers.TransformReward(wrappers.FrameStackObservation(env, 4), lambda reward: -reward)


@pytest.mark.parametrize(
    ("make", "wrap", "shape"),
    [
        (lambda: gymnasium.make(ID, **SMALL), stacked, (4, 39)),
        (lambda: gymnasium.make(ID, **SMALL), wrappers.Autoreset, (39,)),
        (
            lambda: gymnasium.make_vec(ID, 2, **SMALL),
            lambda envs: wrappers.vector.ReshapeObservation(envs, (3, 13)),
            (3, 13),
        ),
        (lambda: bondlab.parallel_env(**SMALL), lambda game: supersuit.frame_stack_v1(game, 2), (78,)),
        (lambda: bondlab.parallel_env(**SMALL), parallel_to_aec, (39,)),
    ],
)
def test_a_policy_plays_through_wrappers_and_is_scored_without_them(make, wrap, shape):
    shapes = set()
    wrapped = bondlab.compare(
        lambda seen: shapes.add(seen.shape) or [1, 2], wrap(make()), deployments=3, baselines="AM"
    )
    assert shapes == {shape}
    assert wrapped.episodes.equals(bondlab.compare(lambda _: [1, 2], make(), deployments=3, baselines="AM").episodes)


def test_the_baselines_play_as_long_as_a_time_limit_lets_the_policy():
    limited, short = (
        gymnasium.make(ID, **SMALL, max_episode_steps=2),
        gymnasium.make(ID, **SMALL | {"duration_s": 0.04}),
    )
    one, other = (bondlab.compare(lambda _: [1, 2], env, deployments=2).episodes for env in (limited, short))
    assert one.equals(other)


def test_policies_that_a_wrapper_ends_at_different_times_earn_a_warning():
    class Quits(gymnasium.Wrapper):
        def step(self, action):
            observation, reward, _, is_truncated, info = self.env.step(action)
            return observation, reward, action[0] == 1, is_truncated, info

    policies = {"quits": lambda _: [1, 1], "stays": lambda _: [0, 1]}
    with pytest.warns(bondlab.InputWarning, match="in 2 deployments .* unequal times"):
        bondlab.compare(policies, Quits(gymnasium.make(ID, **SMALL)), deployments=2, baselines=["AM"])


def test_an_episode_of_a_comparison_can_be_played_again():
    env = gymnasium.make(ID, **SMALL, deployment=3)
    with pytest.warns(bondlab.InputWarning, match="only in training"):
        episodes = bondlab.compare(lambda _: [1, 2], env, deployments=2, baselines=[]).episodes
    env.reset(options={"deployment": episodes["deployment"][1]})
    assert np.mean([env.step([1, 2])[1] for _ in range(5)]) == episodes["reward"][1]


def test_a_comparison_leaves_the_environment_as_it_was():
    envs = [wrappers.NormalizeObservation(gymnasium.make(ID, **SMALL)) for _ in range(2)]
    for env in envs:
        env.reset(seed=1)
    bondlab.compare(lambda _: [0, 0], envs[0], deployments=2, baselines=[])
    assert np.array_equal(envs[0].step([1, 1])[0], envs[1].step([1, 1])[0])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"policy": {}}, "empty"),
        ({"policy": {"AM": print}}, "baseline"),
        ({"policy": 3}, "`predict`"),
        ({"baselines": ["PU"]}, "unknown baseline"),
        ({"env": object()}, "one of bondlab's"),
    ],
)
def test_a_bad_comparison_is_refused(arguments, said):
    with pytest.raises(bondlab.InputError, match=said):
        bondlab.compare(**{"policy": print, "env": gymnasium.make(ID, **SMALL)} | arguments)

"""What a user gives to an environment or a paused run either acts, or earns a word."""

import warnings

import gymnasium
import pytest

import bondlab


def make(**arguments):
    return gymnasium.make("bondlab/Wlan-v0", **{"wlans": 3, "side_m": 30, "duration_s": 0.3, **arguments})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"actions": ["cw_min"], "be_cw_min": 32}, "action `cw_min` has no effect"),
        ({"actions": ["obss_pd_dbm"], "bss_color": 0}, "action `obss_pd_dbm` has no effect"),
        ({"actions": ["mcs"], "flows": [{"mcs": 7}]}, "action `mcs` has no effect"),
        ({"start_s": 5}, "never starts"),
        ({"stop_s": 9}, "`stop_s` has no effect"),
        ({"max_width_mhz": 160}, "`max_width_mhz` has no effect"),
    ],
)
def test_what_acts_in_no_episode_is_named(arguments, said):
    with pytest.warns(bondlab.InputWarning, match=said):
        make(**arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        {"actions": ["tx_power_dbm", "obss_pd_dbm", "cca_dbm", "cw_min", "mcs"]},
        {"actions": {"mcs": [0, "auto"]}, "mcs": 3, "rate_control": "ideal"},
        {"stop_s": 0.2, "max_width_mhz": 80},
        {"wlans": 6, "side_m": 100, "features": {"npca": 0.3}},
    ],
)
def test_what_acts_earns_no_warning(arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error", bondlab.InputWarning)
        make(**arguments)


def test_a_change_that_cannot_act_is_named(pair):
    with pytest.warns(bondlab.InputWarning, match="change of `cw_min` has no effect"):
        bondlab.PausedRun(pair, be_cw_min=32).change(0, cw_min=1024)


def test_a_misspelt_option_is_named():
    with pytest.warns(bondlab.InputWarning, match="did you mean `deployment`"):
        make().reset(options={"deploymnet": 3})


def test_a_text_is_no_switch():
    with pytest.raises(bondlab.InputError, match="True or False"):
        bondlab.run({"wlans": 2}, force="no")


def test_a_reward_must_return_something():
    env = make(reward=lambda wlans, own: None)
    env.reset(seed=1)
    with pytest.raises(bondlab.InputError, match="returned None"):
        env.step([0, 0])

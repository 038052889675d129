import copy

import pytest
from polars.testing import assert_frame_equal

import bondlab


def test_a_paused_run_equals_an_unpaused_one(pair):
    run = bondlab.PausedRun(pair, seed=5, warmup_s=0.1)
    while not run.is_over:
        run.advance(0.07).read()
    assert run.time_s == 1
    assert_frame_equal(run.outcome(), bondlab.simulate(pair, seed=5, warmup_s=0.1), check_exact=True)


def test_a_wlan_that_moves_away_frees_its_neighbour(pair):
    run = bondlab.PausedRun(pair)
    before = run.advance(0.5).read()
    after = run.change("B", channel=100, width_mhz=80, obss_pd_dbm="off").advance().read()
    assert after["throughput_mbps"][0] > 1.6 * before["throughput_mbps"][0]
    assert after["channel"].to_list() == [36, 100] and "100-112" in run.map().svg
    scan = after["scan"][0].struct.unnest()
    assert scan.filter(scan["busy_share"] > 0.5)["channel"].to_list() == [100, 104, 108, 112]


@pytest.mark.parametrize("duplicate", [bondlab.PausedRun.copy, copy.copy, copy.deepcopy])
def test_a_copy_can_try_another_change(pair, duplicate):
    run = bondlab.PausedRun(pair).advance(0.3)
    same, moved = duplicate(run), duplicate(run).change("B", channel=100)
    assert moved.advance().outcome()["throughput_mbps"][0] > 1.3 * same.advance().outcome()["throughput_mbps"][0]
    assert run.time_s == 0.3
    assert_frame_equal(run.advance().outcome(), same.outcome(), check_exact=True)


def test_a_reading_shows_the_settings_that_were_changed(pair):
    run = bondlab.PausedRun(pair, mcs=3).change("A", cca_dbm=-70, cw_min=64, mcs="auto")
    assert run.advance(0.1).read()["cca_dbm", "cw_min", "mcs"].rows() == [(-70, 64, None), (-82, 16, 3)]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda run: run.change("C", channel=40), "no WLAN"),
        (lambda run: run.change(0, channel=37), "36 to 64"),
        (lambda run: run.change(0, channel=1e9), "number"),
        (lambda run: run.change(0, packet_bits=8), "tx_power_dbm"),
        (lambda run: run.change(0, cw_min=0), "1 to 32768"),
        (lambda run: run.advance(-1), "0 or more"),
        (lambda run: run.outcome(), "advance"),
    ],
)
def test_a_bad_request_is_refused(pair, call, said):
    with pytest.raises(bondlab.InputError, match=said):
        call(bondlab.PausedRun(pair))


def test_a_map_shows_the_floor_that_is_asked_for():
    wlans = [{"ap": [0, 0, z], "stations": [[1, 0, z]]} for z in (1, 4)]
    run = bondlab.PausedRun({"profile": "standard", "floor_height_m": 3, "wlan": wlans})
    assert "This is floor 0" in run.map().svg and "This is floor 1" in run.map(1).svg
    with pytest.raises(bondlab.InputError, match="one of 0, 1"):
        run.map(2)


@pytest.mark.filterwarnings("error")
def test_a_setting_that_only_a_change_wakes_is_no_doubt(pair):
    bondlab.PausedRun(pair, switch_time_us=500)
    with pytest.warns(bondlab.InputWarning, match="`switch_time_us` has no effect"):
        bondlab.simulate(pair, switch_time_us=500)

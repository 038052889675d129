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


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda run: run.change("C", channel=40), "no WLAN"),
        (lambda run: run.change(0, channel=37), "36 to 64"),
        (lambda run: run.change(0, channel=1e9), "number"),
        (lambda run: run.change(0, cw_min=8), "tx_power_dbm"),
        (lambda run: run.advance(-1), "0 or more"),
        (lambda run: run.outcome(), "advance"),
    ],
)
def test_a_bad_request_is_refused(pair, call, said):
    with pytest.raises(bondlab.InputError, match=said):
        call(bondlab.PausedRun(pair))

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import gymnasium
import numpy as np
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import bondlab

TOY = Path(__file__).parents[2] / "experiments/toy/II.toml"
STUDY = {"name": "s", "wlans": 4, "deployments": 3, "duration_s": 0.2, "sweep": {"policy": ["AM", "PU"]}}


def assert_same(frame, csv):
    assert_frame_equal(frame, pl.read_csv(csv, schema=frame.schema), check_exact=True)


@pytest.mark.parametrize("rows", ["wlans", "stations", "flows"])
def test_simulate_gives_the_numbers_of_the_program(program, rows):
    flags = [] if rows == "wlans" else [f"--{rows}"]
    printed = program("simulate", TOY, "--seed=7", "--time=1", "--set=cw_min=32", "--format=csv", *flags)
    assert_same(bondlab.simulate(TOY, seed=7, duration_s=1, cw_min=np.int64(32), rows=rows), printed)


def test_links_have_rows_under_the_rules_of_the_standard(program):
    office = Path(__file__).parents[1] / "examples/office.toml"
    printed = program("simulate", office, "--time=0.1", "--format=csv", "--links")
    assert_same(bondlab.simulate(office, duration_s=0.1, rows="links"), printed)
    with pytest.raises(bondlab.InputError, match="no results by link"):
        bondlab.simulate(TOY, duration_s=0.1, rows="links")
    links = bondlab.run({"profile": "standard", "wlans": 3, "deployments": 2, "duration_s": 0.1}).links
    assert links.height == 6 and {"mean_mcs", "mean_sinr_db", "airtime"} <= set(links.columns)


@pytest.mark.parametrize("order", [("file", "dict"), ("dict", "file")])
def test_a_dict_and_a_file_of_one_name_do_not_replace_each_other(order):
    Path("study.toml").write_text("wlans = 3\ndeployments = 2\nduration_s = 0.05\n")
    studies = {"file": "study.toml", "dict": {"name": "study", "wlans": 5, "deployments": 2, "duration_s": 0.05}}
    first, second = map(studies.get, order)
    summary = bondlab.run(first).folder / "summary.csv"
    before = summary.read_text()
    with pytest.raises(bondlab.InputError, match="force=True"):
        bondlab.run(second)
    assert summary.read_text() == before
    bondlab.run(second, force=True)
    assert summary.read_text() != before


def test_analyze_gives_the_numbers_of_the_program(program):
    assert_same(bondlab.analyze(str(TOY), policy="PU"), program("analyze", TOY, "--set=policy=PU", "--format=csv"))


def test_analyze_warns_of_a_setting_that_only_the_simulator_reads():
    with pytest.warns(bondlab.InputWarning, match="`warmup_s` has no effect"):
        bondlab.analyze(TOY, warmup_s=1)


def test_a_dict_is_read_as_its_file_would_be():
    Path("scenario.toml").write_text("[[wlan]]\nname = 'Caf\u00e9'\nap = [0, 0]\nstations = [[1.5, 2]]", "utf-8")
    wlan = {"name": "Caf\u00e9", "ap": np.zeros(2), "stations": [(1.5, 2)]}
    assert_frame_equal(bondlab.simulate({"wlan": [wlan]}), bondlab.simulate("scenario.toml"))


def test_a_study_has_the_tables_of_the_program_and_converts_to_pandas(program):
    results = bondlab.run(STUDY, out="ours")
    program("run", results.folder / "manifest.toml", "--out", "theirs")
    assert_same(results.runs, Path("theirs/results/s/runs.csv"))
    assert_same(results.summary, Path("theirs/results/s/summary.csv"))
    assert results.wlans.to_pandas().shape == results.wlans.shape == (24, results.wlans.width)
    assert results.figures and results._repr_html_().count("<img") == len(results.figures)


def test_keywords_change_and_sweep_a_manifest():
    assert bondlab.run(STUDY, wlans=range(2, 4)).summary["wlans"].sort().to_list() == [2, 2, 3, 3]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: bondlab.simulate("missing.toml"), "missing.toml"),
        (lambda: bondlab.simulate(TOY, duration=1), "did you mean `duration_s`"),
        (lambda: bondlab.simulate(TOY, cca_dbm=float("nan")), "from -150 to 0"),
        (lambda: bondlab.simulate(TOY, seed=-1), "whole number"),
        (lambda: bondlab.simulate(TOY, jobs=0), "`jobs`"),
        (lambda: bondlab.simulate(TOY, rows="all"), "stations"),
        (lambda: bondlab.simulate([]), "empty"),
        (lambda: bondlab.simulate(3), "a path or a dict"),
        (lambda: bondlab.simulate({"wlan": [{"ap": None}]}), "`ap` cannot be None"),
        (lambda: bondlab.analyze(TOY, profile="standard"), "paper"),
        (lambda: bondlab.run({"sweep": {"policy": ["AN"]}}), "AM"),
    ],
)
def test_bad_input_raises_our_diagnostic(call, said):
    with pytest.raises(bondlab.InputError, match=said):
        call()


def test_a_file_of_the_user_is_replaced_only_by_force():
    Path("results/s").mkdir(parents=True)
    Path("results/s/summary.csv").write_text("mine")
    with pytest.raises(bondlab.InputError, match="force=True"):
        bondlab.run(STUDY)
    assert Path("results/s/summary.csv").read_text() == "mine"
    assert len(bondlab.run(STUDY, force=True).runs) == 6


FAR = {"profile": "standard", "wlan": [{"ap": (0, 0), "stations": [(900, 0)]}]}
SCATTERED = {"profile": "standard", "wlans": 2, "station_min_m": 900, "station_max_m": 900, "duration_s": 0.1}


def of_a_file():
    Path("far.toml").write_text("profile = 'standard'\n[[wlan]]\nap = [0, 0]\nstations = [[900, 0]]")
    return gymnasium.make("bondlab/Wlan-v0", files=["far.toml"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: bondlab.simulate(FAR, duration_s=0.1),
        lambda: bondlab.run(SCATTERED, deployments=2),
        lambda: bondlab.PausedRun(FAR),
        lambda: gymnasium.make("bondlab/Wlan-v0", scenario=FAR),
        lambda: gymnasium.make("bondlab/Wlan-v0", **SCATTERED),
        of_a_file,
        lambda: gymnasium.make_vec("bondlab/Wlan-v0", 2, **SCATTERED),
        lambda: bondlab.parallel_env(**SCATTERED),
    ],
)
def test_every_way_in_passes_a_doubt_on(call):
    with pytest.warns(bondlab.InputWarning, match="not detected"):
        call()


def test_a_key_of_studies_is_not_ignored_in_silence_by_an_environment():
    with pytest.warns(bondlab.InputWarning, match="`repeats` has no effect"):
        gymnasium.make("bondlab/Wlan-v0", wlans=2, repeats=3)


def test_a_doubt_is_a_warning():
    with pytest.warns(bondlab.InputWarning, match="too weak"):
        bondlab.simulate({"wlan": [{"ap": (0, 0), "stations": [(900, 0)]}]})


SCALARS = st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), st.text(st.characters(), max_size=4))
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner))


@pytest.mark.filterwarnings("ignore::bondlab.InputWarning")
@settings(derandomize=True, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(["name", "ap", "stations", "channel", "links", "flows", "policy", "mcs"]), VALUES)
def test_any_value_gives_a_result_or_an_input_error(key, value):
    wlan = {"ap": (0, 0), "stations": [(1, 0)], key: value}
    try:
        assert len(bondlab.simulate({"wlan": [wlan]}, profile="standard", duration_s=0.001)) == 1
    except bondlab.InputError as error:
        assert str(error)


def test_other_threads_run_during_a_long_call(pair):
    worker = threading.Thread(target=bondlab.simulate, args=(pair,), kwargs={"duration_s": 1000})
    worker.start()
    turns = 0
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 20


def test_ctrl_c_stops_a_study_and_what_is_stored_is_kept(script):
    manifest = 'name = "s"\nwlans = 10\ndeployments = 2\nsweep.duration_s = [0.1, 100_000]\nprofile = "standard"'
    Path("s.toml").write_text(manifest)
    code = """import bondlab, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
try: bondlab.run("s.toml")
except KeyboardInterrupt: print(len(bondlab.run("s.toml", duration_s=0.1).runs))"""

    def stored():
        return subprocess.run(
            [script, "run", "s.toml", "--dry-run", "--set=duration_s=0.1"], capture_output=True
        ).stdout

    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as child:
        try:
            assert any(b"2 stored" in stored() for _ in range(300))
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0].strip() == b"2"
        finally:
            child.kill()


def test_progress_shows_when_asked(pair, capsys):
    bondlab.simulate(pair, duration_s=4000, progress=True)
    assert "100%" in capsys.readouterr().err


def test_slurm_jobs_call_the_command_and_not_the_interpreter(script):
    Path("s.toml").write_text("wlans = 2")
    for command in [script], [sys.executable, "-m", "bondlab"]:
        printed = subprocess.run(
            [*command, "submit", "s.toml", "--dry-run"], capture_output=True, check=True, text=True
        )
        assert str(script) in printed.stdout

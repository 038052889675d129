"""Environments and runs that are copied, pickled or forked."""

import copy
import multiprocessing
import os
import pickle
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import supersuit
from gymnasium.utils.env_checker import data_equivalence

import bondlab

ID = "bondlab/Wlan-v0"
SMALL = {"wlans": 3, "side_m": 30, "step_s": 0.02, "duration_s": 0.1}
KINDS = {
    "single": (lambda: gymnasium.make(ID, **SMALL), [1, 2]),
    "vector": (lambda: gymnasium.make_vec(ID, 2, **SMALL), np.array([[1, 2], [3, 0]])),
    "parallel": (lambda: bondlab.parallel_env(**SMALL), {"A": [1, 2], "B": [3, 0], "C": [0, 1]}),
}


@pytest.mark.parametrize(("make", "action"), KINDS.values(), ids=KINDS)
def test_a_pickle_is_the_same_task_and_asks_for_a_reset(make, action):
    env = make()
    env.reset(seed=5)
    twin = pickle.loads(pickle.dumps(env))
    with pytest.raises(bondlab.InputError, match="reset"):
        twin.step(action)
    assert data_equivalence(twin.reset(seed=1), env.reset(seed=1), exact=True)
    assert data_equivalence(twin.step(action), env.step(action), exact=True)


@pytest.mark.parametrize(("make", "action"), KINDS.values(), ids=KINDS)
def test_a_deep_copy_goes_on_as_the_original_does(make, action):
    env = make()
    env.reset(seed=1)
    env.step(action)
    twin = copy.deepcopy(env)
    assert data_equivalence(*([one.step(action) for _ in range(4)] + [one.reset()] for one in (twin, env)), exact=True)


def test_a_pickle_finds_its_file_from_another_folder(monkeypatch):
    Path("one.toml").write_text("[[wlan]]\nap = [0, 0]\nstations = [[0, 1]]")
    pickles = [pickle.dumps(gymnasium.make(ID, **source)) for source in ({"scenario": "one.toml"}, {"files": ["."]})]
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert all(pickle.loads(data).reset(seed=1)[1]["throughput_mbps"] > 50 for data in pickles)


@pytest.mark.parametrize("processes", [0, 2])
def test_supersuit_makes_one_vector_of_all_agents(processes):
    game = supersuit.frame_stack_v1(bondlab.parallel_env(**SMALL, discrete=True), 2)
    envs = supersuit.concat_vec_envs_v1(supersuit.pettingzoo_env_to_vec_env_v1(game), 2, num_cpus=processes)
    try:
        assert envs.reset(seed=1)[0].shape == (6, 2 * 39)
        steps = [envs.step(np.arange(6)) for _ in range(7)]
    finally:
        envs.close()
    assert [bool(truncations.all()) for *_, truncations, _ in steps] == [False] * 4 + [True, False, False]
    assert steps[-1][1].sum() > 0


def in_a_fork(work):
    context = multiprocessing.get_context("fork")
    answers = context.Queue()

    def answer():
        try:
            answers.put(work())
        except bondlab.Error as error:
            answers.put(error)

    child = context.Process(target=answer, daemon=True)
    child.start()
    try:
        return answers.get(timeout=120)
    finally:
        child.kill()
        child.join()


def study(_):
    manifest = {"profile": "standard", "deployments": 2, "wlans": 2, "duration_s": 0.1}
    results = bondlab.run(manifest, policy=["AM", "PU"], out=str(os.getpid()))
    frames = results.summary, results.pairs, results.runs, results.wlans, results.stations, results.flows, results.links
    return [(frame.schema, frame.rows()) for frame in frames]


def plan(_):
    Path("site.csv").write_text("name,x,y,channel\nA,0,0,36\nB,6,0,36\n")
    return bondlab.optimize("site.csv", out=str(os.getpid()), channels="36,149", effort=0.1).aps.rows()


def paused(pair):
    run = bondlab.PausedRun(pair).advance(0.1)
    return run.read().rows(), run.outcome().rows()


USES = {
    "run": study,
    "optimize": plan,
    "simulate": lambda pair: bondlab.simulate(pair).rows(),
    "analyze": lambda _: bondlab.analyze({"wlan": [{"ap": (0, 0), "stations": [(1, 0)]}]}).rows(),
    "PausedRun": paused,
    "compare": lambda _: bondlab.compare(lambda _: [0, 0], gymnasium.make(ID, **SMALL), deployments=2).summary.rows(),
    "4,000 nodes": lambda _: gymnasium.make(ID, wlans=2, stations=2000, step_s=0.001).reset(seed=1)[0].tolist(),
}
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")


@forks
@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_forked_child_does_what_its_parent_has_done(use, pair):
    expected = use(pair)
    assert in_a_fork(lambda: use(pair)) == expected


@forks
def test_a_forked_child_goes_on_with_a_vector_environment():
    make, action = KINDS["vector"]
    envs = make()
    envs.reset(seed=1)
    assert data_equivalence(in_a_fork(lambda: envs.step(action)), envs.step(action), exact=True)


@forks
def test_a_forked_child_is_told_of_its_bad_input():
    error = in_a_fork(lambda: bondlab.run({"wlan_count": 2}))
    assert isinstance(error, bondlab.InputError) and "unknown key" in str(error)


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the address space")
def test_environments_that_do_not_fit_together_are_refused():
    code = """import resource, gymnasium, bondlab
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
gymnasium.make_vec("bondlab/Wlan-v0", num_envs=64, step_s=0.0001, jobs=1).reset(seed=1)
try: gymnasium.make_vec("bondlab/Wlan-v0", num_envs=16384, step_s=0.0001, jobs=1).reset(seed=1)
except bondlab.InputError as error: print(error)"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    said = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True, env=environment
    ).stdout
    assert "16384 environments need" in said and "`num_envs`" in said


@pytest.mark.parametrize(("make", "action"), KINDS.values(), ids=KINDS)
def test_pickles_of_one_environment_draw_differently(make, action):
    env = make()
    env.reset(seed=1)
    one, other = (pickle.loads(pickle.dumps(env)) for _ in range(2))
    twin = copy.deepcopy(one)
    assert data_equivalence(twin.reset()[0], one.reset()[0], exact=True)
    assert not data_equivalence(one.reset()[0], other.reset()[0])


def test_supersuit_skips_frames_and_gives_each_copy_its_own_deployments():
    game = supersuit.frame_skip_v0(bondlab.parallel_env(**SMALL, discrete=True), 2)
    envs = supersuit.concat_vec_envs_v1(supersuit.pettingzoo_env_to_vec_env_v1(game), 4)
    assert len({own.tobytes() for own in envs.reset()[0].reshape(4, -1)}) == 4
    assert envs.step(np.arange(12))[1].sum() > 0

"""The Python of the manual, and the examples."""

import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def snippets(page):
    return re.findall(r"^ *```python\n(.*?)^ *```", page.read_text(encoding="utf-8"), re.S | re.M)


PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if snippets(page)]


def test_the_snippets_are_found():
    assert "python.md" in {page.name for page in PAGES}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_snippets_of_a_page_run_in_order_from_a_checkout(page):
    for folder in "examples", "experiments", "python/examples":
        shutil.copytree(ROOT / folder, folder)
    names = {}
    for snippet in snippets(page):
        exec(compile(snippet, page.name, "exec"), names)


@pytest.fixture
def _examples(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "python/examples")


@pytest.mark.usefixtures("_examples")
def test_the_bandit_meets_every_baseline():
    import bandit

    policies = bandit.main(deployments=2, duration_s=0.2).summary["policy"].to_list()
    assert policies == ["bandit", "AM", "LEARN", "random", "best fixed"]


@pytest.mark.usefixtures("_examples")
def test_a_flat_learns_to_raise_its_threshold():
    import flat_cca

    comparison = flat_cca.main("throughput", deployments=6, duration_s=2)
    assert comparison.best_fixed["cca_dbm"] > -82
    assert comparison.pairs.filter(against="AM")["advantage"].item() > 0

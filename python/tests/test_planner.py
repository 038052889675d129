import pytest

import bondlab


def test_a_plan_parts_two_neighbours(tmp_path):
    (tmp_path / "site.csv").write_text("name,x,y,channel\nA,0,0,36\nB,6,0,36\n")
    plan = bondlab.optimize(tmp_path / "site.csv", out=tmp_path, channels="36,149", effort=0.1)
    assert sorted(plan.aps["channel"]) == [36, 149]
    assert plan.verdict["lead_low"][1] > 0
    assert (plan.folder / "report.html").exists()


def test_a_missing_column_is_named(tmp_path):
    (tmp_path / "site.csv").write_text("name,x,channel\nA,0,36\n")
    with pytest.raises(bondlab.InputError, match="`y`"):
        bondlab.optimize(tmp_path / "site.csv", out=tmp_path)

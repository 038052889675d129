import polars as pl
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


@pytest.mark.parametrize("library", ["polars", "pandas"])
def test_a_site_and_its_signals_may_be_dataframes(tmp_path, library):
    import pandas as pd

    frame = pl.DataFrame if library == "polars" else pd.DataFrame
    site = frame({"name": ["A", "B"], "channel": [36, 36]})
    signals = frame({"from": ["A"], "to": ["B"], "rssi_dbm": [-55.5]})
    plan = bondlab.optimize(site, signals=signals, out=tmp_path, channels="36,149", effort=0.1)
    assert sorted(plan.aps["channel"]) == [36, 149]
    assert plan.folder == tmp_path / "plans" / "site"

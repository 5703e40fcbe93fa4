import numpy as np
import pandas as pd
import pytest

from support import assess, line, only, reference, where


def test_drake_lives_with_the_generic_damper_and_with_none(tmp_path):
    """The catalogue's Drake differs a little from the reference's, and life is very sensitive."""
    expected = reference("vibration")["computed"]["drake_life"]
    circuits = [line([300], str(share), tension_pct_rts=share) for share in (15, 20, 25, 30)]
    fatigue = where(assess(tmp_path, pd.concat(circuits), codes=[]).table("fatigue"), wire="phase")
    assert fatigue["undamped_life_years"].to_numpy() == pytest.approx(expected["ebm_none_Iv0.15"], rel=0.05)
    assert fatigue["life_years"].to_numpy() == pytest.approx(expected["ebm_generic_Iv0.15"], rel=0.05)
    assert fatigue["catenary_constant_m"].to_numpy() == pytest.approx(expected["H_over_w"], rel=0.002)
    assert fatigue["safe_catenary_constant_m"].to_numpy() == pytest.approx(2282, rel=0.001)


def test_an_undamped_tight_span_fails_both_checks(tmp_path):
    run = assess(tmp_path, line([300], dampers=0, tension_pct_rts=22), codes=[])
    phase = only(run.table("fatigue"), wire="phase")
    assert phase.life_years == phase.undamped_life_years < 10
    assert phase.safe_catenary_constant_m == 1125
    assert set(where(run.table("findings"), asset="span")["kind"]) == {"fatigue_life", "safe_tension"}
    assert only(run.table("spans")).life_years == phase.life_years


def test_the_calibration_factor_is_a_setting(tmp_path):
    lives = [
        only(assess(tmp_path / str(index), line([300]), codes=[], analysis=analysis).table("fatigue"), wire="phase")
        for index, analysis in enumerate(({}, {"fatigue_calibration_factor": 1}))
    ]
    assert 120 < lives[0].undamped_life_years / lives[1].undamped_life_years < 190
    assert np.isclose(lives[0].max_stress_mpa, lives[1].max_stress_mpa)

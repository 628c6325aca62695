import calibrate_gumbel as calibration
import pytest


def test_no_stored_rate_is_much_above_twice_the_level():
    """Without the checks, the daily scan of 30 cases is at twenty times the level."""
    stored = calibration.stored()
    assert list(stored) == list(calibration.SCANS)
    assert max(cell["small"] for row in stored.values() for cell in row.values()) < 0.0022
    assert all(row["1000"]["given"] > 0.99 for row in stored.values())


def test_the_manual_shows_the_stored_rates():
    assert calibration.PAGE.read_text(encoding="utf-8") == calibration.page()


@pytest.mark.parametrize(
    ("total", "given", "is_wrong_unchecked"),
    [(10, 0, True), (30, 0, True), (150, 1, False), (1000, 1, False)],
)
def test_a_daily_scan_gets_a_value_only_where_it_holds(total, given, is_wrong_unchecked):
    maxima = calibration.simulate_maxima(calibration.scan_over_time, total, 20 * calibration.NSIM)
    rates = calibration.measure(maxima)
    assert rates["given"] == given and rates["small"] <= 0.002
    assert (rates["unchecked"] > 0.002) == is_wrong_unchecked

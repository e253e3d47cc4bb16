import math

import numpy as np
import pytest
from scipy import stats

from routing.study.reporting import estimates

STUDIES = 400
LEAST_COVERAGE = 0.92  # 95%, less the noise of so few studies


def coverage(intervals, truth):
    return np.mean([each.low <= truth <= each.high for each in intervals])


@pytest.mark.parametrize(("successes", "trials"), [(0, 1), (1, 1), (0, 50), (37, 50), (999, 1000)])
def test_a_shares_interval_agrees_with_scipy(successes, trials):
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    assert estimates.share_of_trips(successes, trials)[1:3] == pytest.approx(list(expected))


def test_the_attempts_needed_give_a_99_percent_chance():
    assert math.pow(1 - 0.3, estimates.attempts_needed(0.3)) == pytest.approx(0.01)
    assert [estimates.attempts_needed(chance) for chance in (0, 0.999, 1)] == [math.inf, 1, 1]


@pytest.mark.parametrize("trips", [10, 100])
@pytest.mark.parametrize("shape", [(0.02, 0.4), (0.3, 0.3), (20, 60)], ids=["few easy", "two kinds", "alike"])
def test_the_interval_of_a_reads_chance_holds_however_trips_differ(trips, shape):
    rng = np.random.default_rng(1)
    chances = rng.binomial(100, rng.beta(*shape, (STUDIES, trips))) / 100
    assert coverage(map(estimates.mean_chance, chances), shape[0] / sum(shape)) >= LEAST_COVERAGE


def test_with_many_trips_that_interval_is_students():
    chances = np.random.default_rng(1).beta(1, 3, 20_000)
    expected = stats.ttest_1samp(chances, 0).confidence_interval()
    assert estimates.mean_chance(chances)[1:3] == pytest.approx(list(expected), abs=1e-4)


@pytest.mark.parametrize("share", [0.03, 0.5, 0.97, 1.0])
def test_the_interval_of_the_time_by_runs_holds(share):
    rng = np.random.default_rng(1)
    found = [estimates.time_by_runs(rng.gamma(2, 1.5, 40), rng.binomial(40, share)) for _ in range(STUDIES)]
    runs = max(1, math.log(0.01) / math.log(max(1 - share, 1e-9)))
    assert coverage(found, 3 * runs) >= LEAST_COVERAGE
    assert np.median([each.low for each in found]) > 3 * runs / 10


def test_the_time_by_reads_is_the_median_trips_and_a_trip_with_no_success_is_endless():
    assert estimates.time_by_reads(np.array([1.0, 5, 0]), np.array([1, 0.9, 0])) == pytest.approx(
        (10, 0, math.inf, 3)
    )
    assert estimates.time_by_reads(np.ones(3), np.array([1.0, 0, 0])).value == math.inf


@pytest.mark.parametrize("trips", [6, 17, 100])
def test_its_interval_agrees_with_scipy(trips):
    times = np.random.default_rng(trips).lognormal(size=trips)
    expected = stats.quantile_test(times).confidence_interval()
    assert estimates.time_by_reads(times, np.ones(trips))[1:3] == tuple(expected)

"""Simulated tables that are sound: sparse, seasonal, overdispersed, or with an outbreak."""

import numpy as np
import pandas as pd


def simulate_table(seed):
    """Return the counts by region and period, and the periods' dates."""
    rng = np.random.default_rng(seed)
    step, cycle = [("D", 365), ("7D", 52), ("MS", 12), ("YS", 9)][rng.integers(4)]
    regions, periods = rng.integers(3, 40), rng.integers(3, {"MS": 60, "YS": 20}.get(step, 160))
    time = np.arange(periods)
    angle = 2 * np.pi * (time / cycle + rng.random())
    peak, width = periods * rng.random(), periods * rng.uniform(0.08, 0.3) + 1
    shape = [
        np.ones(periods),
        1 + rng.uniform(0.3, 1) * np.sin(angle),
        np.exp(rng.uniform(1, 4) * (np.sin(angle) - 1)),
        np.maximum(np.sin(angle), 0) + 1e-3,
        np.exp(rng.uniform(-1.5, 1.5) * time / periods),
        np.exp(-0.5 * ((time - peak) / width) ** 2),
    ][rng.integers(6)]
    if step == "D" and rng.random() < 0.5:
        shape = shape * np.where((time + rng.integers(7)) % 7 < 2, rng.choice([0, 0.3]), 1)
    mean = np.outer(rng.lognormal(0, 1, regions), shape) * 10 ** rng.uniform(-2.5, 1.5)
    if rng.random() < 0.3:
        mean = mean * rng.gamma(4, 1 / 4, periods) * rng.gamma(3, 1 / 3, mean.shape)
    if rng.random() < 0.3:
        mean[:2, -max(1, periods // rng.integers(3, 10)) :] *= 5
    return rng.poisson(mean), pd.date_range("2020-01-01", periods=periods, freq=step)


def write_long(file, counts, dates, zeros=True, **columns):
    """Write a row for each region and period, with a point for each region."""
    region, period = np.indices(counts.shape).reshape(2, -1)
    frame = pd.DataFrame(
        {
            "id": [f"r{i}" for i in region],
            "date": np.asarray(dates.astype(str))[period],
            "cases": counts.ravel(),
            "x": region % 5 + 1,
            "y": region // 5 + 1,
        }
    ).assign(**columns)
    frame[frame.cases.notna() & ((frame.cases > 0) | zeros)].to_csv(file, index=False)
    return file

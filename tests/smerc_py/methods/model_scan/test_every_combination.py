"""Every model by zones by intervals by direction, against the plain scan."""

import runpy
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import compat
import smerc_py as smerc
from smerc_py.engine.models.catalogue import MODELS
from smerc_py.engine.replicates.blocks import BLOCK, SeededBlocks
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.methods.model_scan import scan as scan_module

plain = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("plain_scan.py"))))

pytestmark = pytest.mark.filterwarnings("ignore:No significant")

NAMES = [*MODELS, "weighted", "by_period", "multivariate", "adjustment"]
ZONES = {
    "circles": {},
    "ellipses": {"shape": [1, 3], "nangle": [1, 3]},
    "flexible": {"w": plain.TOUCHING * 1, "k": 4},
    "whole_map": {},
}
INTERVALS = {
    "whole study": ({}, [(0, 1)]),
    "retrospective": ({}, [(a, a + n) for n in (1, 2) for a in range(5 - n)]),
    "prospective": ({"prospective": True, "min_duration": 2, "max_duration": 3}, [(1, 4), (2, 4)]),
    "ranges": (
        {"start_range": (1, 2), "end_range": (1, 2), "include_spatial": True},
        [(1, 2), (1, 3), (2, 3), (0, 4)],
    ),
}


def is_possible(name, zones, intervals):
    needs_time, keeps_periods = zones == "whole_map", name in ("permutation", "by_period")
    if intervals == "whole study":
        return not (needs_time or keeps_periods)
    return not (needs_time and keeps_periods)


@pytest.mark.parametrize(
    ("name", "zones", "intervals"), [x for x in product(NAMES, ZONES, INTERVALS) if is_possible(*x)]
)
def test_the_data_and_every_replicate_score_as_in_a_plain_scan(monkeypatch, name, zones, intervals):
    periods = 1 if intervals == "whole study" else plain.PERIODS
    data, sizes, tables, statistic = plain.setting_of(name, periods)
    options, spans = INTERVALS[intervals]
    setting = statistic, plain.zones_of(zones, sizes.sum(axis=1)), [slice(*x) for x in spans]
    calls, run_scan = [], scan_module.run_scan
    monkeypatch.setattr(
        scan_module, "run_scan", lambda *a, **k: calls.append(a) or run_scan(*a, **k)
    )
    both = ["two.sided"]
    for alternative in both if name == "multinomial" else ["greater", "less", *both]:
        top = plain.plain_maxima([t[..., None] for t in tables], *setting, alternative)[0]
        arguments = data | ZONES[zones] | options | {"zones": zones, "alternative": alternative}
        if top < 1e-9:
            with pytest.warns(compat.RWarning, match="no cluster"):
                assert not smerc.model_scan(plain.COORDS, **arguments).clusters
            continue
        for rule in ("best_disjoint", "no_overlap"):
            out = smerc.model_scan(
                plain.COORDS, **arguments, secondary=rule, nsim=BLOCK, alpha=1, rng=7
            )
            assert out.clusters[0].test_statistic == pytest.approx(top, abs=1e-8)
        first = out.clusters[0]
        penalty = 2 * first.get("shape", 1) ** 0.5 / (first.get("shape", 1) + 1)
        assert first.loglikrat * penalty == pytest.approx(top, abs=1e-8)

        model, skipped = calls[-1][0], calls[-1][2].skipped
        drawn = np.zeros((len(tables), periods, plain.REGIONS, BLOCK), model.varying_type)
        stream = SeededBlocks(MonteCarlo.check(BLOCK, rng=7)).stream(0)
        model.sampler(skipped).draw(stream, drawn[:, skipped:].reshape(len(tables), -1, BLOCK))
        maxima = plain.plain_maxima(drawn.swapaxes(1, 2).astype(float), *setting, alternative)
        np.testing.assert_allclose(out.maxima, maxima, atol=1e-8)
        assert first.pvalue == ((maxima >= top - 1e-8).sum() + 1) / (BLOCK + 1)

import pytest

import smerc_py as smerc


@pytest.mark.parametrize(
    ("name", "rest"),
    [
        ("scan.stat", (4, 16, 20)),
        ("scan_stat", (None, None, 20, "binomial", 100, 500)),
        ("stat.poisson", (11, 4, 16, 0.5, 2)),
        ("stat_binom", (11, 20, 100, 400, 500)),
        ("stat.poisson.adj", (20, 1.4, 2.8)),
        ("stat_binom_adj", (20, 100, 400, 4.6, 6.0, 500)),
        ("mc.pvalue", ([1, 10, 2],)),
        ("rflex.midp", (4,)),
    ],
)
def test_a_scalar_gives_a_scalar_and_a_vector_a_vector(name, rest):
    function = getattr(smerc, name)
    assert type(function(9, *rest)) is float
    assert function([9], *rest).tolist() == [function(9, *rest)]

"""The registry's claims about spdep's failures, confirmed in live R."""

import pytest

from r_reference import evaluate

SETUP = """
for (name in c("nb2listw", "dnearneigh", "nbdists", "moran", "geary", "moran.mc", "EBImoran.mc"))
    assign(name, getExportedValue("spdep", name))
chain <- nb2listw(dnearneigh(cbind(1:6, 0), 0, 1))
island <- nb2listw(dnearneigh(cbind(c(1:5, 9), 0), 0, 1), zero.policy = TRUE)
"""
OUTCOMES = {
    "nbdists(chain$neighbours, cbind(1:6, 0, 0))": "ncol(coords) == 2",
    "capture.output(print(island, zero.policy = FALSE))": "no neighbours",
    "capture.output(print(summary(island, zero.policy = FALSE)))": "no neighbours",
    "spdep::lag.listw(island, 1:6 / 2, FALSE)[6]": "NA",
    "moran(1:6, island, 6, 5, FALSE)$I": "NA",
    "geary(1:6, island, 6, 5, 5, FALSE)$C": "NA",
    "EBImoran.mc(1:6, rep(8, 6), island, 9, FALSE)$statistic": "NA",
    "moran.mc(rep(1, 6), chain, 9)[c('statistic', 'p.value')]": "NaN 0.1",
    "EBImoran.mc(rep(1, 6), rep(8, 6), chain, 9)[c('statistic', 'p.value')]": "NaN 0.1",
    "spdep::localG(1:6 / 2, island, FALSE)[6]": "NA",
    "spdep::localG(rep(1, 6), chain)[1]": "NaN",
    "spdep::nblag(chain$neighbours, 1)": "maxlag less than 2",
    "spdep::sp.correlogram(chain$neighbours, 1:6 / 2)": "maxlag less than 2",
    "spdep::choynowski(c(400, 450), c(1e4, 1e4), legacy = TRUE)": "missing value",
}
NEAREST_TWO = """
towns <- sf::st_as_sfc(paste0("POINT (", c(0, 1, 3, 7), " 50)"), crs = 4326)
nb <- spdep::knn2nb(spdep::knearneigh(towns, 2))
c(length(unlist(suppressWarnings(spdep::nbdists(nb, towns)))), packageVersion("spdep") < "1.3")
"""


def test_spdep_1_2_gives_one_length_for_two_links(require_r):
    require_r("spdep", "sf")
    lengths, is_old = evaluate(NEAREST_TWO)
    if not is_old:
        pytest.skip("the claim is about spdep 1.2")
    assert lengths == 4


@pytest.mark.parametrize("code", OUTCOMES)
def test_r_stops_or_gives_no_number(code, require_r):
    require_r("spdep")
    text = f"paste(unlist(suppressMessages(suppressWarnings({code}))), collapse = ' ')"
    assert OUTCOMES[code] in evaluate(f"{SETUP}tryCatch({text}, error = conditionMessage)")

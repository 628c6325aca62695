"""Tests with windows of a fixed number of cases or people."""

EXPORTS = {
    "besag_newell": ["bn.test", "bn.zones", "casewin"],
    "turnbull": ["cepp.test", "cepp.sim", "cepp.weights"],
}

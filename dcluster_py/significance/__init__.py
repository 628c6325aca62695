"""Bootstrap tests of the whole map: a formula, a statistic and a model give a p-value."""

EXPORTS = {
    "bootstrap": ["dotest"],
    "named": [
        "achisq.test",
        "pottwhitt.test",
        "moranI.test",
        "gearyc.test",
        "tango.test",
        "whittermore.test",
        "stone.test",
    ],
    "result": ["DCluster", "plot.dcluster", "print.dcluster", "summary.dcluster"],
}

"""DCluster's statistics, each defined once for the data and for blocks of replicates."""

EXPORTS = {
    "homogeneity": [
        "achisq.stat",
        "achisq.boot",
        "achisq.pboot",
        "pottwhitt.stat",
        "pottwhitt.boot",
        "pottwhitt.pboot",
    ],
    "autocorrelation": [
        "moranI.stat",
        "moranI.boot",
        "moranI.pboot",
        "gearyc.stat",
        "gearyc.boot",
        "gearyc.pboot",
    ],
    "quadratic": [
        "tango.stat",
        "tango.boot",
        "tango.pboot",
        "whittermore.stat",
        "whittermore.boot",
        "whittermore.pboot",
    ],
    "focused": [
        "stone.stat",
        "stone.boot",
        "stone.pboot",
        "besagnewell.stat",
        "besagnewell.boot",
        "besagnewell.pboot",
    ],
    "kulldorff": [
        "kullnagar.stat",
        "kullnagar.stat.poisson",
        "kullnagar.stat.bern",
        "kullnagar.boot",
        "kullnagar.pboot",
    ],
}

"""The scan engine: a model, zones, time intervals, replicates and rules, in any combination."""

EXPORTS = {
    "statistics": [
        "scan.stat",
        "scan_stat",
        "stat.poisson",
        "stat_poisson",
        "stat.binom",
        "stat_binom",
        "stat.poisson.adj",
        "stat_poisson_adj",
        "stat_binom_adj",
        "elliptic.penalty",
    ],
    "inference": ["mc.pvalue"],
}

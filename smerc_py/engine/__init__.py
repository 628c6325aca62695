"""The statistics, and their distribution over replicates."""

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
    "replicates": ["mc.pvalue"],
}

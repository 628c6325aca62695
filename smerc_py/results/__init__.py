"""Pruned results, and the ways to look at them."""

EXPORTS = {
    "pruning": ["noz", "sig_noc", "sig_prune", "noc_nn", "noc_enn"],
    "building": ["smerc_cluster"],
    "cluster": [
        "SmercCluster",
        "clusters",
        "nclusters",
        "color.clusters",
        "print.smerc_cluster",
        "summary.smerc_cluster",
    ],
    "plotting": ["plot.smerc_cluster", "w2segments"],
    "fields": ["lget", "lgetElement", "sget", "sgetElement"],
}

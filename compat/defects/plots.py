"""Defects in R's plots."""

from compat.defects.registry import Crash

LATER_CLUSTERS_ALONE = Crash(
    ("plot.smerc_cluster",),
    "It looks up colours and symbols by the cluster's number, so idx = 3 finds none and stops.",
    "Any choice of clusters is drawn, each with the next colour and symbol.",
)

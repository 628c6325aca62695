"""Distances, nearest neighbours and adjacency."""

EXPORTS = {
    "matrices": [
        "gedist",
        "eucdist",
        "gcdist",
        "dist.ellipse",
        "all_shape_dists",
        "arg_check_dist_ellipse",
    ],
    "neighbours": ["knn", "nnpop", "scan.nn", "nndist"],
}

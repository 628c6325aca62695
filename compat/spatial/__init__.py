"""spdep's neighbour lists, weights and statistics."""

EXPORTS = {
    "lists": ["Nb", "card", "include.self"],
    "weights": [
        "Listw",
        "nb2listw",
        "mat2listw",
        "listw2mat",
        "nb2mat",
        "Szero",
        "spweights.constants",
    ],
    "autocorrelation": ["lag.listw", "moran", "geary"],
    "permutation": ["moran.mc", "EBImoran.mc"],
    "rates": ["EBest", "EBlocal", "probmap"],
    "proximity": ["dnearneigh", "knearneigh", "knn2nb", "nbdists"],
    "contiguity": ["poly2nb"],
    "gal": ["read.gal"],
}

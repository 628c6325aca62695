"""Tests for clustering over the whole map: Tango's index and the constant-risk Moran's I."""

EXPORTS = {
    "excess": ["tango.test", "tango.stat"],
    "decay": ["tango.weights", "dweights"],
    "similarity": ["morancr.test", "morancr.stat", "morancr.sim"],
    "outcomes": ["print.tango", "plot.tango", "print.smerc_similarity_test"],
}

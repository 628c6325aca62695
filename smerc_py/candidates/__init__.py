"""Candidate zones: their flat form, their sums and their duplicates."""

EXPORTS = {
    "lists": ["nn.cumsum", "nn2zones", "zones.sum"],
    "duplicates": ["distinct", "nndup"],
}

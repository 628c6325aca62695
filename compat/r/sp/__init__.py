"""Pebesma and Bivand's sp package: label points and distances."""

EXPORTS = {"label_points": ["coordinates"], "distances": ["spDists", "spDistsN1"]}

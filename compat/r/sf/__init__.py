"""Pebesma's sf package, as far as scripts use it to get a point for each region."""

EXPORTS = {"centroid": ["st_centroid"], "vertices": ["st_coordinates"]}

"""The example data sets."""

EXPORTS = {"catalogue": ["data"]}

"""Reading and writing users' files."""

EXPORTS = {
    "dataframe": ["read_table"],
    "observations": ["read_observations", "Observations"],
    "regions": ["read_regions", "Regions"],
    "spacetime": ["read_regions_over_time", "RegionsOverTime"],
    "writers": ["write_table"],
}

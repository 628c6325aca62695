"""Reading and writing users' files."""

EXPORTS = {
    "dataframe": ["read_table"],
    "regions": ["read_regions", "Regions"],
    "spacetime": ["read_regions_over_time", "RegionsOverTime"],
    "writers": ["write_table"],
}

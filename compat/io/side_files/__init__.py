"""Files that add to a study that is already read: its zones, adjustments and further data."""

EXPORTS = {
    "adjustments": ["read_known_risks", "read_period_strata", "read_rates"],
    "more_data": ["read_more_data"],
    "zones": ["read_centres", "read_neighbour_order", "read_network"],
}

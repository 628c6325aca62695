"""Scans over connected sets of neighbours."""

EXPORTS = {
    "restricted": ["rflex.test", "rflex.sim"],
    "scans": ["flex.test", "flex_test", "flex.sim"],
    "screening": ["rflex.midp"],
    "steps": ["csg2", "lcsg2", "logical2zones", "combine.zones"],
    "zone_lists": ["flex.zones", "flex_zones", "rflex.zones", "rflex_zones", "scsg2"],
}

"""Scans whose zones depend on the data."""

EXPORTS = {
    "levels": ["uls.test", "uls.zones", "uls.sim", "fast.test", "fast.zones", "fast.sim"],
    "trees": [
        f"{method}.{part}"
        for method in ("dmst", "edmst", "dc", "mlink")
        for part in ("test", "zones", "sim")
    ],
    "steps": ["mst.seq", "mst.all", "prep.mst"],
    "single": ["mlf.test", "mlf.zones"],
    "screened": ["precog.test", "precog.sim"],
}

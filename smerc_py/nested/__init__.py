"""Scans over nested circles and ellipses."""

EXPORTS = {
    "circles": ["scan.test", "scan.zones"],
    "ellipses": ["elliptic.test", "elliptic.nn", "elliptic.zones"],
    "simulations": ["scan.sim", "scan.sim.adj", "elliptic.sim", "elliptic.sim.adj"],
}

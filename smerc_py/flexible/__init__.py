"""Scans over connected sets of neighbours."""

EXPORTS: dict[str, list[str]] = {}

"""Scans over nested circles and ellipses."""

EXPORTS: dict[str, list[str]] = {}

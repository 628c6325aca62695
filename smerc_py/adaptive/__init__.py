"""Scans whose zones depend on the data."""

EXPORTS: dict[str, list[str]] = {}

"""Distances and nearest neighbours."""

EXPORTS: dict[str, list[str]] = {}

"""Pruned results."""

EXPORTS: dict[str, list[str]] = {}

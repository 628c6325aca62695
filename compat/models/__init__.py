"""Formulas and generalised linear models."""

EXPORTS: dict[str, list[str]] = {}

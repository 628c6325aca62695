"""Choosing the population bound."""

EXPORTS: dict[str, list[str]] = {}

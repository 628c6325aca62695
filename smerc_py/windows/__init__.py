"""Tests with windows of a fixed number of cases or people."""

EXPORTS: dict[str, list[str]] = {}

"""Candidate zones."""

EXPORTS: dict[str, list[str]] = {}

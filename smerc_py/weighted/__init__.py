"""The weighted likelihood ratio tests of Gangnon and Clayton (2004)."""

EXPORTS: dict[str, list[str]] = {}

"""Statistics over replicates."""

EXPORTS: dict[str, list[str]] = {}

"""spdep's neighbour lists, weights and statistics."""

EXPORTS: dict[str, list[str]] = {}

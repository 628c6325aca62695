"""R's boot package."""

EXPORTS: dict[str, list[str]] = {}

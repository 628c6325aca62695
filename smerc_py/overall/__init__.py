"""Global tests of clustering."""

EXPORTS: dict[str, list[str]] = {}

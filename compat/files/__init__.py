"""Reading and writing users' files."""

EXPORTS: dict[str, list[str]] = {}

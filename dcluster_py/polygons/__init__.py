"""Maps in the S-Plus format of WinBUGS and OpenBUGS."""

EXPORTS: dict[str, list[str]] = {}

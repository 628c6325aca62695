"""Maps in the S-Plus format of WinBUGS and OpenBUGS."""

EXPORTS = {"reading": ["readSplus"], "writing": ["sp2WB"]}

"""The compiled loops: two that are tuned for counts, and a general one."""

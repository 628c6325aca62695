"""The kernel for counts in space and time."""

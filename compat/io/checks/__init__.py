"""Warn of what looks wrong in the assembled study, whatever its format."""

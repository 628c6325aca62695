"""The daily run of a prospective scan: its alerts, the run before it, and its list of cases."""

"""Run a SaTScan project: read its parameter file and inputs, scan, and write its result files."""

EXPORTS = {"run": ["run_project"]}

"""One module for each family of functions: its cases, positions, sweeps and workloads."""

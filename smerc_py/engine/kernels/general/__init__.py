"""The kernel for any model, zones and intervals. It works on sums of floats."""

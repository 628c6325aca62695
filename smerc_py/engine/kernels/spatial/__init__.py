"""The kernel for counts in space alone, whose statistics are R's to the last bit."""

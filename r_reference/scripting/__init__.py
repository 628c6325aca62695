"""Check a whole R script against the port, or run it with the port serving its slow calls."""

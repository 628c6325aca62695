"""The probability models, one in each file. ``catalogue`` lists them."""

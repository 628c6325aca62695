"""Match the regions of several files by their ids."""

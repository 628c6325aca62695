"""The one conversion between R's values and ours, on a plain tree that needs no R.

rpy2, ``.rds`` files, records and the pipe to a running R all carry that tree in R's serialization
format, which ``parsing`` reads and ``packing`` writes.
"""

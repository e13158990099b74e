"""Kidney pools, one file a format.

A new one is a file here with a function `(Source, Wanted) -> Graph` that ends in `build_pool`, and
a line in `FORMATS` of formats/detection.py. `nr_pairs` is a short example.
"""

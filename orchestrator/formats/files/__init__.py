"""Bytes and syntax, with no knowledge of what they describe.

`source` loads and unpacks, `encodings` decodes, and `destination` writes. The parsers of JSON, XML
and YAML, and `numeric_lines`, turn text into values within the limits of size and depth.
"""

"""Cells to rows with roles, for graphs, pools and results alike.

`reader` makes a `model.Table` by way of `delimited`, `printed` or `workbook`. `roles` and `headers`
say what its columns mean, and `cells` and `numbers` read them. `fill_down`, `grids`, `id_lists` and
`marks` deal with the ways in which people lay a table out. `writer` writes one.
"""

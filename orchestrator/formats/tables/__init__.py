"""Cells to rows with roles, for graphs, pools and results alike.

`reader` makes a `model.Table` by way of `delimited`, `printed` or `workbook`, and `frames` from a
DataFrame. `roles` and `headers` say what its columns mean, and `cells` and `numbers` read them.
`fill_down`, `grids`, `id_lists` and `marks` deal with how people lay it out. `kept` has the
columns that become attributes. `writer` writes one, and `spreadsheet_ids` keeps its ids as text.
"""

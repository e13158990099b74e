"""Results of tests. Doubt never becomes a pass.

`reader` reads files, and `oracle_output` what a command prints. For each row, `columns` says what
the result is and `edges` which edge it is for. `unread` checks that nothing else in the file
contradicts a pass, and `own_cells` spares it what the worklist came with.
"""

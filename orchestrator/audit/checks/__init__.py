"""The audit's checks, in one file for each heading of the report. registry.py lists them.

The fold itself checks each result against its query, and ../stored.py compares the store.

No check trusts a solver. Where a journal holds no witness of a claim, a solver may be asked, and
../witnesses verifies the solution or the witness that it gives. Only a bound for which the solver
has no witness either rests on its word, and the report counts those as "solved again".
"""

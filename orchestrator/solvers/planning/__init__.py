"""The search for the best set of queries, which the strategy `lookahead` runs.

`pieces` lists what a round is planned on, and `planner` hands that to the kernel.
"""

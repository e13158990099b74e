"""The search for the best set of queries, which the strategy `lookahead` runs."""

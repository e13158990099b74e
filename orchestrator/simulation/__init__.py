"""Forecasts, from campaigns that are run in memory.

request      the entry: what to compare, and the answer as one document
recommend    the search for the cheapest settings that reach a target
forecast     many trials of each scenario, and their figures; `workers` spreads them over cores
trial        one campaign on one `realization` of the edges
budgets      forecasts as grids of budgets by rounds, for the table and for `plot`
generators   example graphs and pools
"""

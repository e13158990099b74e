"""Turns what a user asks for into the `Draft` of an event.

A draft is None where nothing would change, and a request that cannot be met raises InputError.
`recording` drafts results, and `drafts` all else, with `additions` and `added_swaps` behind `add`.
"""

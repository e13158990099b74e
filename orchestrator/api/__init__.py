"""The Python front. `orchestrator/__init__.py` exports its public names.

    campaign   the class Campaign; `changes` has its methods that change it by hand
    stores     open_store, and listing, importing and deleting the campaigns in one
    graphs     read_graph, read_cypher, generate
    planning   forecast, solve
    screening  screen
    arguments  checks on the types of keywords
    strategies register_strategy
    audits     the class Audit, verify, audit_campaign
    nodes      turns the caller's graph into ours, and ids back into the caller's nodes

Each function checks what only Python can get wrong, calls an operation, and returns plain data.
The examples in the docstrings are run as tests.
"""

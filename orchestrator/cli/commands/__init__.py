"""One file for each group of commands. Each calls the file of the same name in `operations`.

A command is a function whose parameters are its arguments and options, and whose docstring is its
help. `cli/app.py` lists them.
"""

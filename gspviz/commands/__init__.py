"""Subcommands: each module has a one-line docstring, `add_arguments(parser)` and `run(arguments)`.

All of them load at every start, so each imports its heavy dependencies inside `run`.
"""

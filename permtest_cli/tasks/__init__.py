"""From a command's options to the work that they ask for, for the terminal and for Python alike.

Each function in `commands` takes the options as keywords, checks them, and returns a `Task`.
"""

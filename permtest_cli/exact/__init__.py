"""Null distributions and their tails. docs/algorithms.md has the methods and the proofs.

A caller builds one of the `designs`, and hands it to `p_values`, `monte_carlo` or `distribution`.
"""

"""Compiled least squares for a Hessian in the shape of an arrow.

The coordinates x are `shared` ones, and then `own` ones for each block. A block is one spectrum, or two that
are compared, with its priors. It sees only the shared coordinates and its own, which together are its local
ones. So everything here takes a time in proportion to the number of blocks.
"""

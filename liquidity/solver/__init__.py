"""The numerics behind Optimizer: arrays in, arrays out.

The unknowns are the logarithms of the liquidation times. The last axis of an array runs over the
bonds, and a first axis, where there is one, over candidate plans that are worked on together.
"""

"""The Locally Linear Order Book without units: volume = move - 1 + exp(-move).

A move is in widths of the book (u*), and a volume in multiples of alpha * ADV.
"""

import numpy as np

from liquidity.arrays import Floats

# Below this move the exponential form loses digits, and the series are exact to rounding.
_SERIES_BELOW = 2e-3


def volume_within(move: Floats) -> Floats:
    """The volume offered within a move of the mid price."""
    x = np.minimum(move, _SERIES_BELOW)
    series = x * x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x / 720))))
    return np.where(move < _SERIES_BELOW, series, move + np.expm1(-move))


def move_for(volume: Floats) -> Floats:
    """The inverse of `volume_within`. Lambert's W gives it too, but loses its digits near 0."""
    s = np.sqrt(2 * np.minimum(volume, 1))
    series = s * (1 + s * (1 / 6 + s * (1 / 36 + s * (1 / 270 + s / 4320))))
    move = np.where(volume < 1, np.maximum(series, _SERIES_BELOW), volume + 1 - np.exp(-1 - volume))
    for _ in range(2):  # Halley's method triples the digits, from two or more.
        slope = -np.expm1(-move)
        excess = move - slope - volume
        move = move - excess / (slope - excess * (1 - slope) / (2 * slope))
    return np.where(s < _SERIES_BELOW, series, move)


def move_and_derivatives(volume: Floats) -> tuple[Floats, Floats, Floats]:
    """The move, and its first and second derivatives in the logarithm of a volume above 0."""
    move = move_for(volume)
    density = -np.expm1(-move)
    first = volume / density
    return move, first, first - first * first * (1 - density) / density


def volume_at_margin(marginal: Floats) -> Floats:
    """The volume at which volume * move has this slope, which is above 0."""
    # The slope is 2 move - 1 + move / (e^move - 1): convex, and 1.5 move near 0.
    move = np.minimum(marginal / 1.5, (marginal + 1) / 2)
    for _ in range(4):
        density = -np.expm1(-move)
        first = volume_within(move) / density
        move = move - (move + first - marginal) / (2 - first * (1 - density) / density)
    return volume_within(move)

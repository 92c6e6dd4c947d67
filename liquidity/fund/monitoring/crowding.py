"""Funds that sell together share each bond's volume, in proportion to what each would sell."""

from collections.abc import Sequence

import numpy as np

from liquidity.arrays import Floats, Indices, sums_at


class Crowding:
    """Each position's share of its bond's volume, when several funds sell at once.

    For each fund, `bonds` has a number for each position's bond, and `sales` its signed face.

    A fund that sells at its share of the ADV moves the price as the joint volume does. A long and a
    short in one bond trade on opposite sides, and so do not compete.

    Attributes:
        sides: For each fund, a number for each position's bond and side.
        joint, fund_counts: By that number: all that is traded, and by how many funds.
        shares: For each fund, each position's share of its ADV.
    """

    def __init__(self, bonds: Sequence[Indices], sales: Sequence[Floats]) -> None:
        self.sides = [2 * own + (faces < 0) for own, faces in zip(bonds, sales, strict=True)]
        count = max((int(own.max()) + 1 for own in self.sides), default=0)
        self.joint, self.fund_counts = np.zeros(count), np.zeros(count, np.intp)
        # Each fund's total by bond and side, since its own lots already share their ADV.
        of_each = []
        for own, faces in zip(self.sides, sales, strict=True):
            by_side = sums_at(own, np.abs(faces), count)
            self.joint, self.fund_counts = self.joint + by_side, self.fund_counts + (by_side > 0)
            of_each.append(by_side[own])
        self.shares: list[Floats] = [
            np.divide(part, self.joint[own], out=np.ones(len(own)), where=part > 0)
            for own, part in zip(self.sides, of_each, strict=True)
        ]

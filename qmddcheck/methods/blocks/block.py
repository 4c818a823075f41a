"""A small dense operator on a few qubits, as a vector with one index bit for each row or column qubit."""

from array import array


class Block:
    """Starts as zero. Real and imaginary parts alternate in `values`."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.size = 1 << bits
        self.values = array("d", [0.0]) * (2 * self.size)

    def entry(self, index: int) -> complex:
        return complex(self.values[2 * index], self.values[2 * index + 1])

    def set_entry(self, index: int, real: float, imaginary: float) -> None:
        self.values[2 * index] = real
        self.values[2 * index + 1] = imaginary

    def apply(self, matrix: tuple[complex, ...], sign: float, target: int, mask: int, wanted: int) -> None:
        """Apply a 2 by 2 matrix, conjugated if `sign` is -1, to one bit, where the bits of `mask` are as wanted."""
        a, b, c, d = matrix
        ar, br, cr, dr = a.real, b.real, c.real, d.real
        ai, bi, ci, di = sign * a.imag, sign * b.imag, sign * c.imag, sign * d.imag
        step = 1 << target
        for index in range(self.size):
            if index & (mask | step) == wanted:
                low, high = 2 * index, 2 * (index + step)
                xr, xi, yr, yi = self.values[low], self.values[low + 1], self.values[high], self.values[high + 1]
                self.values[low] = ar * xr - ai * xi + br * yr - bi * yi
                self.values[low + 1] = ar * xi + ai * xr + br * yi + bi * yr
                self.values[high] = cr * xr - ci * xi + dr * yr - di * yi
                self.values[high + 1] = cr * xi + ci * xr + dr * yi + di * yr

    def joined(self, upper: "Block") -> "Block":
        """The tensor product, with the other's bits above these."""
        joint = Block(self.bits + upper.bits)
        for high in range(upper.size):
            real, imaginary = upper.values[2 * high], upper.values[2 * high + 1]
            for low in range(self.size):
                at = 2 * (high * self.size + low)
                joint.values[at] = real * self.values[2 * low] - imaginary * self.values[2 * low + 1]
                joint.values[at + 1] = real * self.values[2 * low + 1] + imaginary * self.values[2 * low]
        return joint

    def split(self, low: int, high: int, allowed: float) -> "tuple[Block, Block, float] | None":
        """A unitary as a one-qubit factor on two of its bits and the rest, with the Frobenius norm of what is lost.

        None if that would be more than `allowed`.
        """
        # Some group of four entries holds at least the average weight, and gives the factor to full precision.
        chosen, weight = -1, 0.0
        while weight * (1 << self.bits // 2) < 3.5:
            chosen += 1
            weight = 0.0
            for part in range(4):
                at = self._place(chosen, part, low, high)
                weight += self.values[at] * self.values[at] + self.values[at + 1] * self.values[at + 1]
        scale = (2 / weight) ** 0.5
        if self._lost(chosen, scale, low, high, allowed * allowed, None) > allowed * allowed:
            return None
        factor, rest = Block(2), Block(self.bits - 2)
        for part in range(4):
            at = self._place(chosen, part, low, high)
            factor.set_entry(part, scale * self.values[at], scale * self.values[at + 1])
        return factor, rest, self._lost(chosen, scale, low, high, allowed * allowed, rest) ** 0.5

    def _lost(self, chosen: int, scale: float, low: int, high: int, enough: float, rest: "Block | None") -> float:
        """The weight of all groups that is not along the chosen one. It stops counting beyond `enough`."""
        lost = 0.0
        for group in range(self.size >> 2):
            real, imaginary = 0.0, 0.0
            for part in range(4):
                model, at = self._place(chosen, part, low, high), self._place(group, part, low, high)
                real += self.values[model] * self.values[at] + self.values[model + 1] * self.values[at + 1]
                imaginary += self.values[model] * self.values[at + 1] - self.values[model + 1] * self.values[at]
            real, imaginary = real * scale / 2, imaginary * scale / 2
            for part in range(4):
                model, at = self._place(chosen, part, low, high), self._place(group, part, low, high)
                x = self.values[at] - scale * (real * self.values[model] - imaginary * self.values[model + 1])
                y = self.values[at + 1] - scale * (real * self.values[model + 1] + imaginary * self.values[model])
                lost += x * x + y * y
            if lost > enough:
                break
            if rest is not None:
                rest.set_entry(group, real, imaginary)
        return lost

    def _place(self, group: int, part: int, low: int, high: int) -> int:
        """The place in `values` of the index with the bits of `part` at `low` and `high`, and `group` elsewhere."""
        index = (group >> low << 1 | part & 1) << low | group & (1 << low) - 1
        return 2 * ((index >> high << 1 | part >> 1) << high | index & (1 << high) - 1)

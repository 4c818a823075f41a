"""The global phase of a Clifford circuit, which a tableau does not hold.

The state is kept in the CH form of Bravyi, Browne, Calpin, Campbell, Gosset and Howard ("Simulation of quantum circuits
by low-rank stabilizer decompositions"): exp(i pi eighths / 4) C H^v |s>, where C is made of CNOT, CZ and S and so fixes
|0>. C^-1 Z_p C is Z^G[p], and C^-1 X_p C is i^gamma[p] X^F[p] Z^M[p]. Rows are packed 60 bits to a word.
"""

from array import array

BITS = 60
# Typed in the .pxd, so that shifting it is a 64-bit operation everywhere.
ONE = 1


def parity(word: int) -> int:
    word ^= word >> 32
    word ^= word >> 16
    word ^= word >> 8
    word ^= word >> 4
    return 0x6996 >> (word & 15) & 1


class StabilizerState:
    """Starts as |0...0>."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.words = width // BITS + 1
        self.eighths = 0
        self.f = array("q", [0]) * (width * self.words + 1)
        self.g = array("q", [0]) * (width * self.words + 1)
        self.m = array("q", [0]) * (width * self.words + 1)
        self.gamma = array("q", [0]) * (width + 1)
        self.v = array("q", [0]) * self.words
        self.s = array("q", [0]) * self.words
        self.u = array("q", [0]) * self.words
        for qubit in range(self.width):
            self.f[qubit * self.words + qubit // BITS] = ONE << qubit % BITS
            self.g[qubit * self.words + qubit // BITS] = ONE << qubit % BITS

    def cnot(self, control: int, target: int) -> None:
        a, b, crossings = control * self.words, target * self.words, 0
        for word in range(self.words):
            crossings ^= self.m[a + word] & self.f[b + word]
            self.g[b + word] ^= self.g[a + word]
            self.f[a + word] ^= self.f[b + word]
            self.m[a + word] ^= self.m[b + word]
        self.gamma[control] = (self.gamma[control] + self.gamma[target] + 2 * parity(crossings)) & 3

    def turn_z(self, qubit: int, quarters: int) -> None:
        if quarters & 1:
            for word in range(qubit * self.words, (qubit + 1) * self.words):
                self.m[word] ^= self.g[word]
        self.gamma[qubit] = (self.gamma[qubit] - quarters) & 3

    def turn_x(self, qubit: int, quarters: int) -> None:
        if quarters & 2:
            self.eighths += 2 * self._flipped(qubit)
            for word in range(self.words):
                self.s[word] = self.u[word]
        if quarters & 1:
            # V is exp(i pi / 4) (1 - iX) / sqrt(2).
            self.eighths += 1
            self._superpose(self._flipped(qubit) + 3)

    def hadamard(self, qubit: int) -> None:
        """H is (Z + X) / sqrt(2)."""
        power, signs = self._flipped(qubit), 0
        for word in range(self.words):
            z = self.g[qubit * self.words + word]
            signs ^= z & ~self.v[word] & self.s[word]
            self.s[word] ^= z & self.v[word]
        self.eighths += 4 * parity(signs)
        self._superpose(power + 2 * parity(signs))

    def _flipped(self, qubit: int) -> int:
        """X on the qubit turns |s> into i^result |u>."""
        signs = 0
        for word in range(self.words):
            x, z, v = self.f[qubit * self.words + word], self.m[qubit * self.words + word], self.v[word]
            between = self.s[word] ^ z & v
            signs ^= (z & ~v & self.s[word]) ^ (x & v & between)
            self.u[word] = between ^ x & ~v
        return self.gamma[qubit] + 2 * parity(signs)

    def _superpose(self, power: int) -> None:
        """Replace |s> by (|s> + i^power |u>) / sqrt(2), and restore the form."""
        power &= 3
        at, plain = -1, False
        for word in range(self.words):
            self.u[word] ^= self.s[word]
            if self.u[word] and not plain:
                at, plain = word, self.u[word] & ~self.v[word] != 0
        if at < 0:
            self.eighths += 1 if power == 1 else 7
            return
        bit = self.u[at] & ~self.v[at] if plain else self.u[at]
        bit &= -bit
        self.u[at] ^= bit
        if self.s[at] & bit:
            for word in range(self.words):
                self.s[word] ^= self.u[word]
            self.eighths += 2 * power
            power = -power & 3
        self._gather(at, bit, plain, power & 1 != 0)
        value = power >> 1
        if plain:
            self.v[at] |= bit
        elif power & 1:
            self.eighths += 7 if value else 1
            value ^= 1
        else:
            self.v[at] ^= bit
        self.s[at] = self.s[at] | bit if value else self.s[at] & ~bit

    def _gather(self, at: int, bit: int, plain: bool, with_s: bool) -> None:
        """Multiply C on the right by gates that leave the two terms differing in one qubit, then perhaps by its S."""
        first, end = 0, self.words
        while first < end and not self.u[first]:
            first += 1
        while first < end and not self.u[end - 1]:
            end -= 1
        for qubit in range(self.width if first < end or with_s else 0):
            row = qubit * self.words
            has_x, has_z, has_g = self.f[row + at] & bit, self.m[row + at] & bit, self.g[row + at] & bit
            x_sum, z_sum, g_sum = 0, 0, 0
            for word in range(first, end):
                turned, straight = self.u[word] & self.v[word], self.u[word] & ~self.v[word]
                x_sum ^= self.f[row + word] & turned
                z_sum ^= self.m[row + word] & straight
                g_sum ^= self.g[row + word] & straight
                if has_x if plain else has_z:
                    self.f[row + word] ^= straight
                    self.m[row + word] ^= turned
                if has_g and not plain:
                    self.g[row + word] ^= turned
            if plain:
                self.m[row + at] ^= bit * parity(x_sum ^ z_sum)
                self.g[row + at] ^= bit * parity(g_sum)
                self.gamma[qubit] ^= 2 * parity(x_sum) if has_x else 0
            else:
                self.f[row + at] ^= bit * parity(x_sum)
            if with_s and self.f[row + at] & bit:
                self.m[row + at] ^= bit
                self.gamma[qubit] = (self.gamma[qubit] + 3) & 3

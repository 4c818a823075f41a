"""A state vector as a flat list of its nonzero terms, and what one gate does to it."""

from array import array

# Digits are packed into words of this many bits, and none straddles two words.
WORD_BITS = 60
MIXER = 0x1E3779B97F4A7C15
# The square of an amplitude that is rounding noise.
NEGLIGIBLE = 1e-28


class Terms:
    def __init__(self, radix: int, width: int) -> None:
        self.radix = radix
        self.width = width
        self.bits = (radix - 1).bit_length()
        self.mask = (1 << (radix - 1).bit_length()) - 1
        self.per_word = WORD_BITS // self.bits
        self.words = width // self.per_word + 1
        self.count = self.capacity = 0
        self.keys = array("q", [0])
        self.amplitudes = array("d", [0.0])
        self.matrix = array("d", [0.0]) * (2 * radix * radix)
        self.conditions = array("q", [0]) * (3 * width + 1)
        self.controls = 0

    def append(self, digits: tuple[int, ...], real: float, imaginary: float) -> None:
        self._reserve(self.count + 1)
        for word in range(self.words):
            self.keys[self.count * self.words + word] = 0
        for line in range(self.width):
            self._set_digit(self.count, line, digits[line])
        self.amplitudes[2 * self.count] = real
        self.amplitudes[2 * self.count + 1] = imaginary
        self.count += 1

    def term(self, index: int) -> tuple[tuple[int, ...], complex]:
        digits = [self._digit(index, line) for line in range(self.width)]
        return tuple(digits), complex(self.amplitudes[2 * index], self.amplitudes[2 * index + 1])

    def apply(
        self, matrix: tuple[complex, ...], target: int, controls: tuple[tuple[int, int], ...], mixes: bool
    ) -> None:
        """A gate, its matrix row by row. `mixes` says that some column has more than one entry."""
        for index in range(self.radix * self.radix):
            entry = matrix[index]
            self.matrix[2 * index] = entry.real
            self.matrix[2 * index + 1] = entry.imag
        self.controls = 0
        for line, value in controls:
            shift = line % self.per_word * self.bits
            self.conditions[3 * self.controls] = line // self.per_word
            self.conditions[3 * self.controls + 1] = self.mask << shift
            self.conditions[3 * self.controls + 2] = value << shift
            self.controls += 1
        if mixes:
            self._mix(target)
        else:
            self._move(target)

    def _is_active(self, term: int) -> bool:
        for at in range(0, 3 * self.controls, 3):
            if self.keys[term * self.words + self.conditions[at]] & self.conditions[at + 1] != self.conditions[at + 2]:
                return False
        return True

    def _move(self, target: int) -> None:
        word, shift = target // self.per_word, target % self.per_word * self.bits
        for term in range(self.count):
            if self._is_active(term):
                before, after = self.keys[term * self.words + word] >> shift & self.mask, 0
                at = 2 * before
                while self.matrix[at] == 0 and self.matrix[at + 1] == 0:
                    after += 1
                    at += 2 * self.radix
                self.keys[term * self.words + word] ^= (before ^ after) << shift
                real, imaginary = self.amplitudes[2 * term], self.amplitudes[2 * term + 1]
                self.amplitudes[2 * term] = self.matrix[at] * real - self.matrix[at + 1] * imaginary
                self.amplitudes[2 * term + 1] = self.matrix[at] * imaginary + self.matrix[at + 1] * real

    def _mix(self, target: int) -> None:
        """Terms that differ only in the target add up in one new group of `radix` terms, at the end of the list."""
        old = self.count
        self._reserve(old * (self.radix + 1))
        size = 4
        while size < 2 * old:
            size *= 2
        groups = array("i", [0]) * size
        for term in range(old):
            if not self._is_active(term):
                continue
            before = self._digit(term, target)
            self._set_digit(term, target, 0)
            slot = self._hash(term) & (size - 1)
            while groups[slot] and not self._same_key(groups[slot], term):
                slot = (slot + 1) & (size - 1)
            if not groups[slot]:
                groups[slot] = self.count
                for after in range(self.radix):
                    self._copy(term, self.count)
                    self._set_digit(self.count, target, after)
                    self.amplitudes[2 * self.count] = self.amplitudes[2 * self.count + 1] = 0.0
                    self.count += 1
            real, imaginary = self.amplitudes[2 * term], self.amplitudes[2 * term + 1]
            self.amplitudes[2 * term] = self.amplitudes[2 * term + 1] = 0.0
            for after in range(self.radix):
                at, into = 2 * (after * self.radix + before), 2 * (groups[slot] + after)
                self.amplitudes[into] += self.matrix[at] * real - self.matrix[at + 1] * imaginary
                self.amplitudes[into + 1] += self.matrix[at] * imaginary + self.matrix[at + 1] * real
        kept = 0
        for term in range(self.count):
            real, imaginary = self.amplitudes[2 * term], self.amplitudes[2 * term + 1]
            if real * real + imaginary * imaginary > NEGLIGIBLE:
                self._copy(term, kept)
                kept += 1
        self.count = kept

    def _digit(self, term: int, line: int) -> int:
        return self.keys[term * self.words + line // self.per_word] >> line % self.per_word * self.bits & self.mask

    def _set_digit(self, term: int, line: int, digit: int) -> None:
        change = (self._digit(term, line) ^ digit) << line % self.per_word * self.bits
        self.keys[term * self.words + line // self.per_word] ^= change

    def _hash(self, term: int) -> int:
        mixed = 0
        for at in range(term * self.words, (term + 1) * self.words):
            mixed = (mixed + (self.keys[at] ^ self.keys[at] >> 30)) * MIXER >> 31 & 0x7FFFFFFF
        return mixed

    def _same_key(self, a: int, b: int) -> bool:
        word = 0
        while word < self.words and self.keys[a * self.words + word] == self.keys[b * self.words + word]:
            word += 1
        return word == self.words

    def _copy(self, source: int, destination: int) -> None:
        for word in range(self.words):
            self.keys[destination * self.words + word] = self.keys[source * self.words + word]
        self.amplitudes[2 * destination] = self.amplitudes[2 * source]
        self.amplitudes[2 * destination + 1] = self.amplitudes[2 * source + 1]

    def _reserve(self, count: int) -> None:
        if count > self.capacity:
            self.capacity = 2 * count
            keys, amplitudes = array("q", [0]) * (2 * count * self.words), array("d", [0.0]) * (4 * count)
            keys[: len(self.keys)], amplitudes[: len(self.amplitudes)] = self.keys, self.amplitudes
            self.keys, self.amplitudes = keys, amplitudes

"""What all tools' random circuits share: their shape, and angles at which compilers take special cases."""

import math
from random import Random
from typing import Any, NamedTuple

import numpy

PARAMETERS = ("a", "b")


class Shape(NamedTuple):
    qubits: int
    has_parameters: bool
    is_dynamic: bool
    is_measured: bool


def shape(random: Random) -> Shape:
    return Shape(random.randint(2, 4), random.random() < 0.15, random.random() < 0.25, random.random() < 0.3)


def half_turns(random: Random) -> float:
    kind = random.random()
    if kind < 0.25:
        return round(random.uniform(-2, 2), 3)
    special = random.randint(-8, 8) / random.choice([1, 2, 2, 4])
    return special if kind < 0.93 else special + random.choice([-1, 1]) * random.choice([1e-13, 1e-9, 1e-5, 1e-2])


def radians(random: Random) -> float:
    return half_turns(random) * math.pi


def palette(random: Random, gates: list[Any]) -> list[Any]:
    """A few kinds of gate for one circuit, so that gates of one kind meet, as in swarm testing."""
    return random.sample(gates, random.randint(2, 6))


def matrix(random: Random, qubits: int) -> Any:
    """A unitary: a generic one, or a permutation with phases."""
    size, generator = 2**qubits, numpy.random.default_rng(random.getrandbits(32))
    if random.random() < 0.5:
        return numpy.eye(size)[generator.permutation(size)] * 1j ** generator.integers(4, size=size)
    return numpy.linalg.qr(generator.normal(size=(size, size)) + 1j * generator.normal(size=(size, size)))[0]

"""Exact states of a few qubits, whose amplitudes are sums of roots of unity. They are held up to a positive factor.

An angle is a whole number, of which `turn` make a full circle. A root in the lower half plane is kept as the negative
of one in the upper. Where `turn` is a power of two that is a normal form. Otherwise equal amplitudes may look unlike.
"""

from collections.abc import Callable, Iterable

# How often each root occurs in the amplitude of each basis state: (basis state, angle) to a whole number that is not 0.
State = dict[tuple[int, int], int]


def _summed(terms: Iterable[tuple[int, int, int]], turn: int) -> State:
    total: State = {}
    for row, angle, count in terms:
        halves, angle = divmod(angle, turn // 2)
        total[row, angle] = total.get((row, angle), 0) + (-count if halves % 2 else count)
    return {key: count for key, count in total.items() if count}


def after_hadamard(state: State, bit: int, turn: int) -> State:
    """The state after a Hadamard gate on the qubit with this mask, and so longer by the square root of 2."""
    zeros = [(row & ~bit, angle, count) for (row, angle), count in state.items()]
    ones = [(row | bit, angle, -count if row & bit else count) for (row, angle), count in state.items()]
    return _summed(zeros + ones, turn)


def after_phases(state: State, angle_of: Callable[[int], int], turn: int) -> State:
    """The state with the amplitude of each basis state turned by an angle of its own."""
    return _summed([(row, angle + angle_of(row), count) for (row, angle), count in state.items()], turn)


def after_flip(state: State, bit: int, is_active: Callable[[int], bool]) -> State:
    """The state after a NOT gate on the qubit with this mask, which acts on the basis states that are active."""
    return {(row ^ bit * is_active(row), angle): count for (row, angle), count in state.items()}


def times_root_two(state: State, turn: int) -> State:
    """The state times the square root of 2, which is the sum of the two eighth roots of unity nearest to 1."""
    eighths = turn // 8, -(turn // 8)
    return _summed([(row, angle + each, count) for (row, angle), count in state.items() for each in eighths], turn)


def as_basis_state(state: State, turn: int) -> tuple[int, int] | None:
    """The basis state and its angle, if the state is one root of unity on one basis state."""
    ((row, angle), count), *others = state.items()
    return None if others else (row, angle + turn // 2 * (count < 0))

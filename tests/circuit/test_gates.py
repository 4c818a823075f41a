from itertools import permutations

from qmddcheck.circuit.gates import Gate, dilated, swaps
from qmddcheck.circuit.operations import RESET, H


def test_a_reset_moves_its_qubit_to_the_next_fresh_line():
    reset, gate = Gate(RESET, (1,)), Gate(H, (1,), ((0, 1),))
    gates, finals, left = dilated([gate, reset, gate, reset, Gate(RESET, (0,)), gate], 2)
    assert gates == [gate, Gate(H, (2,), ((0, 1),)), Gate(H, (3,), ((4, 1),))]
    assert (finals, left) == ([4, 3], [1, 2, 0])


def test_swaps_bring_some_values_or_all_to_their_lines():
    for count in (2, 4):
        for sources in permutations(range(4), count):
            for goals in permutations(range(4), count):
                held = list(range(4))
                for a, b in swaps(zip(sources, goals, strict=True)):
                    assert a != b
                    held[a], held[b] = held[b], held[a]
                assert tuple(held[line] for line in goals) == sources

"""The search alone, with a rule in place of the compiler and the check."""

import math
import random

import pytest

from qmddcheck.reducing.drafts import Editor, Instruction
from qmddcheck.reducing.search import Search, simpler_angles


class Words(Editor):
    def original(self):
        return self.assemble(self.instructions(self.whole), self.whole.wires)

    def assemble(self, instructions, wires):
        return [each.operation for each in instructions]


def searched(words, is_wrong, cores=1):
    """The last draft and the number of calls. With more cores, as many more drafts are wasted after each success."""
    generator = random.Random(0)
    editor = Words([Instruction(word, tuple(generator.sample(range(20), 2))) for word in words], 20)
    tried, found = set(), [editor.whole]

    def first_wrong(task, drafts):
        drafts = list(drafts)
        place = next((place for place, draft in enumerate(drafts) if is_wrong(editor.build(draft))), None)
        tried.update(drafts if place is None else drafts[: place + cores])
        if place is not None:
            found.append(drafts[place])
        return place

    Search(editor, first_wrong, keeps_wires=False).run(editor.whole)
    return editor.build(found[-1]), found[-1].wires, len(tried)


@pytest.mark.parametrize("cores", [1, 64])
@pytest.mark.parametrize("adjacent", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_three_gates_in_2000_are_found_within_300_calls(seed, adjacent, cores):
    generator, words = random.Random(seed), ["-"] * 2000
    places = range(start := generator.randrange(1997), start + 3) if adjacent else generator.sample(range(2000), 3)
    for place, word in zip(sorted(places), "abc", strict=True):
        words[place] = word
    rule = (lambda left: "abc" in "".join(left)) if adjacent else (lambda left: {*"abc"} <= set(left))
    left, wires, calls = searched(words, rule, cores)
    assert left == ["a", "b", "c"] and len(wires) <= 6 and calls <= 300


def test_two_gates_that_only_cancel_go_together():
    assert searched("(-a-)", lambda left: "a" in left and ("(" in left) == (")" in left))[0] == ["a"]


def test_simpler_angles_always_end():
    assert list(simpler_angles(0.0)) == []
    assert list(simpler_angles(math.pi / 2)) == [0, math.pi]
    assert list(simpler_angles(3 * math.pi / 8)) == [0, math.pi, math.pi / 2, math.pi / 4]
    assert list(simpler_angles(0.731))[4:] == [0.7]
    assert list(simpler_angles(None))[4:] == [1]

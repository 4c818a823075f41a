"""The question to ask of a phase oracle, for someone who has held it against a truth table.

A table speaks of values, and a phase oracle changes none. Its function is in the sign, which a .spec can state.
"""

from collections.abc import Sequence

from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Clause, Tabulated, TruthTable, WordSpecification
from qmddcheck.circuit.words import Applied, Expression
from qmddcheck.problem.lists import IN_SPECIFICATION, Names
from qmddcheck.problem.roles import logical_count
from qmddcheck.problem.stand_in import demanded_values

# Up to this many inputs the whole table is one number of at most 64 hexadecimal digits.
_MOST_INPUTS_WRITTEN = 8
_MOST_INPUTS = 12
_IN_GENERAL = "use a .spec with `phase EXPR / 2`, which gives the sign -1 where EXPR is 1"


def may_be_oracle(circuit: Circuit, specification: Tabulated) -> bool:
    """Whether the table has one output, and the circuit has a gate that can make a phase."""
    if not isinstance(specification, TruthTable) or len(specification.columns) != 1:
        return False
    return any(not gate.operation.is_permutation for gate in circuit.gates)


def as_phase_oracle(circuit: Circuit, table: Tabulated, inputs: Sequence[int]) -> WordSpecification | None:
    """The specification that the sign is -1 just where the table has a 1. None if the table is too large for that.

    `inputs` has the logical line of each column of the table, from the left. All other lines start at 0.
    """
    if table.width > _MOST_INPUTS:
        return None
    places = range(table.width)[::-1]
    outputs = [demanded_values(table, [x >> place & 1 for place in places])[0] for x in range(1 << table.width)]
    ones, cared = (sum(1 << x for x, output in enumerate(outputs) if output in wanted) for wanted in ((1,), (0, 1)))
    names = Names(IN_SPECIFICATION, circuit)
    word = names.list_text(inputs[::-1])
    helpers = [line for line in range(logical_count(circuit)) if line not in inputs]

    def selecting(form: str, column: int) -> Clause:
        value: Expression = Applied("&", (Applied(">>", (column, "x")), 1))
        return Clause(0, form.format(f"{column:#x} >> x & 1"), value=value, divisor=2)

    return WordSpecification(
        table.name,
        words=(Clause(0, f"word x = {word}", "x", word),),
        zeros=tuple([Clause(0, f"zero {each}", lines=each) for each in [names.list_text(helpers)] if helpers]),
        garbage=(),
        assumptions=(selecting("assume {}", cared),) * (None in outputs),
        assignments=(),
        phases=(selecting("phase ({}) / 2", ones),),
    )


def how_to_ask(oracle: WordSpecification | None, table: Tabulated) -> str:
    """The statements of that specification, or for a large table what they look like."""
    if oracle is None or table.width > _MOST_INPUTS_WRITTEN:
        return _IN_GENERAL
    statements = [f"`{each.text}`" for each in (*oracle.words, *oracle.zeros, *oracle.formulas)]
    return f"use a .spec with the lines {', '.join(statements[:-1])} and {statements[-1]}"

import inspect
import random

import numpy as np
import pytest
from read_circuits import assert_same, branches_of
from sweeps import slow, sweep

from qmddcheck import InputError, Verdict, check, parse
from qmddcheck.circuit.parameters import bound
from qmddcheck.formats.objects import from_object

qualtran = pytest.importorskip("qualtran")
gates, bookkeeping, mcmt, arithmetic, modular = (
    pytest.importorskip(f"qualtran.bloqs.{name}")
    for name in ("basic_gates", "bookkeeping", "mcmt", "arithmetic", "mod_arithmetic")
)
routines = pytest.importorskip("qmddcheck.formats.objects.qualtran_routines")
sympy = pytest.importorskip("sympy")
BloqBuilder, CtrlSpec, QUInt = qualtran.BloqBuilder, qualtran.CtrlSpec, qualtran.QUInt
PRIME = 2**256 - 2**32 - 977


def rotations(a):
    kinds = gates.Rx, gates.Ry, gates.Rz, gates.CRz, gates.XPowGate, gates.YPowGate, gates.ZPowGate, gates.CZPowGate
    return [*[kind(a) for kind in kinds], gates.GlobalPhase(exponent=a).controlled()]


UNITARY = [
    *[gates.XGate(), gates.YGate(), gates.ZGate(), gates.Hadamard(), gates.SGate(), gates.TGate(), gates.Identity(2)],
    *[gates.CNOT(), gates.CYGate(), gates.CZ(), gates.CHadamard(), gates.Toffoli(), gates.TwoBitSwap(), gates.Swap(2)],
    *[gates.TwoBitCSwap(), gates.CSwap(2), gates.OnEach(2, gates.TGate()), gates.Power(gates.TGate(), 3)],
    *[gates.SU2RotationGate(0.1, 0.2, 0.3, 0.4), *rotations(0.37)],
    *[
        arithmetic.Add(QUInt(2)),
        arithmetic.AddK(QUInt(3), 3),
        arithmetic.Negate(QUInt(2)),
        mcmt.MultiControlX([1, 0, 1]),
    ],
]
OTHERS = [
    *[getattr(gates, state + side)() for state in ("Zero", "One", "Plus", "Minus") for side in ("State", "Effect")],
    *[gates.IntState(6, 3), gates.IntEffect(6, 3), mcmt.And(0, 1), mcmt.And(1, 0).adjoint(), mcmt.MultiAnd([1, 0, 1])],
    *[
        bookkeeping.Allocate(QUInt(2)),
        bookkeeping.Free(QUInt(2)),
        bookkeeping.Split(QUInt(2)),
        bookkeeping.Join(QUInt(2)),
    ],
    *[bookkeeping.Split2(1, 2), bookkeeping.Join2(2, 1), bookkeeping.Cast(QUInt(2), qualtran.QInt(2))],
    *[gates.GlobalPhase(exponent=0.3).controlled(CtrlSpec(cvs=0)), arithmetic.LessThanEqual(2, 2)],
]
MEASURING = [gates.MeasureZ(), gates.MeasureX(), gates.Discard(), gates.DiscardQ()]


def labels(registers):
    """The names of the lines in the order of Qualtran's matrices."""
    for register in registers:
        for index in register.all_idxs():
            if register.bitsize == 1:
                yield register.name + "".join(f"[{k}]" for k in index)
            else:
                word = "_".join([register.name, *map(str, index)])
                yield from (f"{word}[{k}]" for k in reversed(range(register.bitsize)))


def kraus_operators(bloq, values=None):
    """From the left registers to the right ones, with all other lines at 0 on both sides."""
    circuit = bound(from_object(bloq), values or {})
    left, right = (
        [circuit.lines.index(name) for name in labels(side)]
        for side in (bloq.signature.lefts(), bloq.signature.rights())
    )

    def places(lines):
        rows = [dict(zip(lines, bits, strict=True)) for bits in np.ndindex(*[2] * len(lines))]
        return [tuple(row.get(line, 0) for line in range(len(circuit.lines))) for row in rows]

    state = np.zeros([2] * len(circuit.lines) + [2 ** len(left)], dtype=complex)
    for column, place in enumerate(places(left)):
        state[(*place, column)] = 1
    return [np.array([branch[place] for place in places(right)]) for branch in branches_of(circuit, state)]


def assert_has_its_tensor(bloq, values=None, plain=None):
    (found,) = kraus_operators(bloq, values)
    assert abs(found.ravel() - np.ravel((plain or bloq).tensor_contract())).max() < 1e-9, bloq


def test_every_basic_gate_is_tried():
    library = {kind for kind in vars(gates).values() if inspect.isclass(kind)}
    assert library <= {type(bloq) for bloq in UNITARY + OTHERS + MEASURING} | {gates.GlobalPhase}


def test_bloqs_have_the_tensors_that_qualtran_gives_them():
    for bloq in UNITARY + OTHERS:
        assert_has_its_tensor(bloq)


@pytest.mark.slow
def test_adjoint_and_controlled_bloqs():
    for bloq in UNITARY[:-4]:
        assert_has_its_tensor(bloq.adjoint())
        matrix, chosen = bloq.tensor_contract(), np.diag([0, 0, 1, 0])
        (found,) = kraus_operators(qualtran.Controlled(bloq, CtrlSpec(QUInt(2), cvs=2)))
        assert_same(found, np.kron(chosen, matrix) + np.kron(np.eye(4) - chosen, np.eye(len(matrix))))


def test_rotations_with_symbols():
    for bloq, plain in zip(rotations(sympy.Symbol("t")), rotations(0.37), strict=True):
        assert_has_its_tensor(bloq, {"t": 0.37}, plain)


def random_bloq(seed, angle):
    rng, builder = random.Random(seed), BloqBuilder()
    a, b, c = builder.split(builder.add_register("x", 3))
    for step in range(6):
        a, b, c = rng.sample([a, b, c], 3)
        a, b = builder.add(gates.CHadamard(), ctrl=builder.add(gates.Ry(angle + step), q=a), target=b)
        if step == 3:
            bit = builder.add(rng.choice([gates.MeasureX(), gates.MeasureZ()]), q=a)
            bit, b = builder.add(gates.YGate().controlled(CtrlSpec(qualtran.CBit())), ctrl=bit, q=b)
            builder.add(gates.Discard(), c=bit)
            a = builder.add(gates.PlusState())
    return builder.finalize(x=builder.join(np.array([a, b, c])))


@pytest.mark.parametrize("seed", sweep(range(5), 1))
def test_random_bloqs_that_measure_agree_with_the_simulator(seed):
    operators = kraus_operators(random_bloq(seed, sympy.Symbol("t")), {"t": 0.37})
    found = sum(np.einsum("ai,bj->abij", each, each.conj()) for each in operators)
    assert_same(found, random_bloq(seed, 0.37).tensor_contract(superoperator=True))


@pytest.mark.parametrize("bits", [8, slow(256)])
def test_registers_are_words(bits):
    prime = {8: 251, 256: PRIME}[bits]
    for bloq, text in [
        (arithmetic.Add(QUInt(bits)), "b := a + b"),
        (modular.ModAdd(bits, prime), f"assume x < {prime} and y < {prime}\ny := (x + y) % {prime}"),
        (arithmetic.LessThanEqual(bits, bits), "target := target ^ (x <= y)"),
    ]:
        circuit = from_object(bloq)
        assert check(circuit, parse(text, format="spec"))
        assert check(circuit, parse(text.replace(":=", ":= 1 ^"), format="spec")).verdict is Verdict.NOT_EQUIVALENT


def test_a_register_that_is_only_on_the_right_starts_at_zero():
    assert check(mcmt.And(1, 0), parse("target := ctrl == 1", format="spec"))


@pytest.mark.parametrize("is_dirty", [False, True])
def test_a_freed_qubit_must_end_as_it_began(is_dirty):
    def toggling(times):
        builder = BloqBuilder()
        x, work = builder.add_register("x", 1), builder.allocate(1, dirty=is_dirty)
        work, x = builder.add(gates.CNOT(), ctrl=work, target=x)
        for _ in range(times):
            work = builder.add(gates.XGate(), q=work)
        builder.free(work, dirty=is_dirty)
        return builder.finalize(x=x)

    unchanged = parse("x := x", format="spec")
    assert bool(check(toggling(2), unchanged)) is not is_dirty
    assert check(toggling(1), unchanged).verdict is Verdict.NOT_EQUIVALENT


def test_lines_are_used_again_where_they_would_run_out(monkeypatch):
    monkeypatch.setattr(routines, "MAX_LINES", 45)
    circuit = from_object(modular.ModAdd(8, 251))
    assert len(circuit.lines) <= 45 and "not checked to be 0" in circuit.warnings[0]
    assert check(circuit, parse("assume x < 251 and y < 251\ny := (x + y) % 251", format="spec"))


def test_a_qubit_that_is_freed_as_dirty_is_not_used_again(monkeypatch):
    builder = BloqBuilder()
    builder.free(builder.add_register(qualtran.Register("x", qualtran.QBit(), side=qualtran.Side.LEFT)), dirty=True)
    y = builder.add_register("y", 1)
    for _ in range(4):
        y, work = builder.add(gates.CNOT(), ctrl=y, target=builder.allocate(1))
        work, y = builder.add(gates.CZ(), q1=work, q2=y)
        y, work = builder.add(gates.CNOT(), ctrl=y, target=work)
        builder.free(work)
    monkeypatch.setattr(routines, "MAX_LINES", 5)
    circuit = from_object(builder.finalize(y=y))
    assert circuit.warnings and not any(0 in gate.lines for gate in circuit.gates)


def test_bloqs_pair_their_registers_by_name():
    builder = BloqBuilder()
    b, a = builder.add_register_from_dtype("b", QUInt(3)), builder.add_register_from_dtype("a", QUInt(3))
    a, b = builder.add(arithmetic.Add(QUInt(3)), a=a, b=b)
    builder.free(builder.allocate(2))
    assert check(builder.finalize(a=a, b=b), arithmetic.Add(QUInt(3)))


def test_each_distinct_bloq_is_decomposed_once_and_its_calls_are_kept(monkeypatch):
    adder, decomposed, decompose = arithmetic.Add(QUInt(3)), [], arithmetic.Add.decompose_bloq
    builder = BloqBuilder()
    a, b = builder.add_register_from_dtype("a", QUInt(3)), builder.add_register_from_dtype("b", QUInt(3))
    a, b = builder.add(adder, a=a, b=b)
    b, a = builder.add(arithmetic.Add(QUInt(3)), a=b, b=a)
    size = len(from_object(adder).gates)
    monkeypatch.setattr(arithmetic.Add, "decompose_bloq", lambda self: decomposed.append(self) or decompose(self))
    circuit = from_object(builder.finalize(a=a, b=b))
    assert decomposed == [adder]
    assert [call[:4] for call in circuit.origin.subroutines()] == [
        ("Add", 0, size, (2, 1, 0, 5, 4, 3)),
        ("Add", size, 2 * size, (5, 4, 3, 2, 1, 0)),
    ]
    assert circuit.origin.subroutines()[0].operands == {"a": ([2, 1, 0], [2, 1, 0]), "b": ([5, 4, 3], [5, 4, 3])}


@pytest.mark.parametrize("bloq", [bookkeeping.ArbitraryClifford(2), arithmetic.Add(QUInt(sympy.Symbol("n")))], ids=str)
def test_a_bloq_without_gates_is_refused_by_name(bloq):
    with pytest.raises(InputError, match=f"'{type(bloq).__name__}' is not supported"):
        from_object(bloq)


def copying(helper=None):
    """Adds x to y, through a helper that has to be 0."""
    builder = BloqBuilder()
    x, y = builder.add_register("x", 1), builder.add_register("y", 1)
    if helper is None:
        x, y = builder.add(gates.CNOT(), ctrl=x, target=y)
        return builder.finalize(x=x, y=y)
    work = builder.add_register("z", 1) if helper == "register" else builder.allocate(1, dirty=helper == "dirty")
    x, work = builder.add(gates.CNOT(), ctrl=x, target=work)
    work, y = builder.add(gates.CNOT(), ctrl=work, target=y)
    x, work = builder.add(gates.CNOT(), ctrl=x, target=work)
    if helper == "register":
        return builder.finalize(x=x, y=y, z=work)
    builder.free(work, dirty=helper == "dirty")
    return builder.finalize(x=x, y=y)


def test_borrowed_qubits_and_further_registers_are_inputs():
    for other in (copying(), copying("clean"), parse("qubit[2] q; ctrl @ U(pi, 0, pi) q[0], q[1];", format="qasm")):
        assert check(copying("clean"), other)
        assert check(copying("dirty"), other).verdict is Verdict.NOT_EQUIVALENT
        assert check(other, copying("register")).verdict is Verdict.NOT_EQUIVALENT


def test_the_order_of_a_word_on_the_qubits_of_cirq_is_not_guessed():
    cirq, bloq = pytest.importorskip("cirq"), arithmetic.XorK(QUInt(3), 1)
    circuit = cirq.Circuit(bloq.on(*cirq.LineQubit.range(3)))
    with pytest.raises(InputError, match="least significant"):
        check(bloq, circuit)
    assert check(bloq, circuit, inputs=("x", "q[2:0]"))
    assert check(gates.Toffoli(), cirq.Circuit(cirq.CCX(*cirq.LineQubit.range(3))))


@pytest.mark.parametrize(("log_block_size", "controls"), [(0, 0), (1, 0), (2, 1)])
def test_the_adjoint_of_a_lookup_clears_only_the_entries_of_its_own_table(log_block_size, controls):
    tables = pytest.importorskip("qualtran.bloqs.data_loading.qroam_clean")
    data = [5, 0, 7, 2, 1, 6, 3, 4]
    for cleared, expected in ((data, Verdict.EQUIVALENT), ([*data[:-1], 5], Verdict.NOT_EQUIVALENT)):
        lookup, other = (
            tables.QROAMClean.build_from_data(each, log_block_sizes=log_block_size, num_controls=controls)
            for each in (data, cleared)
        )
        builder = BloqBuilder()
        soquets = {each.name: builder.add_register(each) for each in lookup.signature.lefts()}
        copy, soquets = builder.add_register_from_dtype("copy", QUInt(3)), builder.add_d(lookup, **soquets)
        soquets["target0_"], copy = builder.add(arithmetic.Xor(QUInt(3)), x=soquets["target0_"], y=copy)
        bloq = builder.finalize(copy=copy, **builder.add_d(other.adjoint(), **soquets))
        text = f"let T = {data}\ncopy := copy ^ T[selection]" + " * control" * controls
        assert check(bloq, parse(text, format="spec")).verdict is expected


@pytest.mark.parametrize(("sign", "expected"), [(-1, Verdict.EQUIVALENT), (1, Verdict.NOT_EQUIVALENT)])
def test_a_windowed_montgomery_product_is_right_only_if_it_ends_by_subtracting(monkeypatch, sign, expected):
    def last_step(dtype, _):
        return arithmetic.AddK(dtype, sign * 32749 % 2**16)

    monkeypatch.setattr(modular.mod_multiplication, "AddK", last_step)
    text = "assume x < p and y < p\ngarbage qrom_indices, reduced\ntarget := x * y * inverse(2**16, p) % p"
    bloq = modular.DirtyOutOfPlaceMontgomeryModMul(16, 4, 32749)
    assert check(bloq, parse(f"let p = 32749\n{text}", format="spec"), seed=1).verdict is expected

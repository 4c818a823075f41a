import sys

import pytest

from qmddcheck import InputError, check, parse
from qmddcheck.formats.qasm.standard import STANDARD

pyqir = pytest.importorskip("pyqir")


def pointer(number):
    return f"ptr inttoptr (i64 {number} to ptr)"


def qis(name, *operands):
    """Whole numbers are qubits or results."""
    spelled = [pointer(each) if isinstance(each, int) else each for each in operands]
    return f"call void @__quantum__qis__{name if '__' in name else name + '__body'}({', '.join(spelled)})"


def read(name, result):
    return f"%{name} = call i1 @__quantum__rt__read_result({pointer(result)})"


def record(kind, operand):
    return f"call void @__quantum__rt__{kind}_record_output({operand}, ptr null)"


def module(*rows, parameters="", more=""):
    body = "\n".join([*rows, "ret void"])
    called = {row.split("call ")[1].partition("(")[0] for row in (body + "\n" + more).split("\n") if "@__" in row}
    declarations = "\n".join(f"declare {each}()" for each in sorted(called))
    return f'define void @main({parameters}) "entry_point" {{\n{body}\n}}\n{more}\n{declarations}'


def same(content, width, body, **options):
    other = parse(f'OPENQASM 3; include "stdgates.inc"; qubit[{width}] q; {body}')
    result = check(parse(content) if isinstance(content, str | bytes) else content, other, **options)
    assert result.verdict.value != "undecided"
    return bool(result)


def test_every_gate_has_the_matrix_of_its_namesake_in_openqasm():
    names = {name: name for name in (*"xyzhst", "sx", "cx", "cy", "cz", "ccx", "swap")}
    names |= {f"r{axes}": f"r{axes}" for axes in (*"xyz", "xx", "yy", "zz")}
    rows, statements = [], []
    for index, (name, standard) in enumerate({**names, "cnot": "cx", "s__adj": "sdg", "t__adj": "tdg"}.items()):
        qubits, angles = [(index - k) % 3 for k in range(STANDARD[standard].width)], STANDARD[standard].parameters
        rows.append(qis(name, *["double -0.75"] * angles, *qubits))
        statements.append(f"{standard}{'(-0.75)' * angles} {', '.join(f'q[{k}]' for k in qubits)};")
    circuit = parse(module(*rows))
    assert same(circuit, 3, " ".join(statements), strict_phase=True)
    assert (circuit.format, circuit.positions[0], circuit.positions[-1]) == ("qir", 2, len(rows) + 1)


def test_text_and_bitcode_as_pyqir_writes_them():
    built = pyqir.SimpleModule("teleport", 3, 2)
    gates, (a, b, c), results = pyqir.BasicQisBuilder(built.builder), built.qubits, built.results
    gates.cx(a, b)
    gates.mz(a, results[0])
    gates.if_result(results[0], lambda: gates.x(c), lambda: gates.mz(b, results[1]))
    gates.reset(a)
    expected = "bit[2] c; cx q[0], q[1]; c[0] = measure q[0]; if (c[0]) x q[2]; else c[1] = measure q[1]; reset q[0];"
    assert same(built.ir(), 3, expected)
    circuit = parse(built.bitcode())
    assert same(circuit, 3, expected)
    assert not same(circuit, 3, expected.replace("(c[0])", "(!c[0])"))
    with pytest.raises(InputError, match=r"LLVM module|could not load"):
        parse(built.bitcode()[:200])


def test_typed_pointers_and_outputs_in_the_order_of_their_records():
    text = """%Qubit = type opaque
        %Result = type opaque
        define i64 @main() {
          call void @__quantum__qis__m__body(%Qubit* null, %Result* null)
          call void @__quantum__qis__m__body(%Qubit* inttoptr (i64 1 to %Qubit*), %Result* inttoptr (i64 1 to %Result*))
          call void @__quantum__rt__result_record_output(%Result* inttoptr (i64 1 to %Result*), i8* null)
          call void @__quantum__rt__result_record_output(%Result* null, i8* null)
          ret i64 0
        }
        declare void @__quantum__qis__m__body(%Qubit*, %Result*)
        declare void @__quantum__rt__result_record_output(%Result*, i8*)"""
    circuit = parse(text)
    assert same(circuit, 2, "bit[2] c; c[0] = measure q[1]; c[1] = measure q[0];")
    assert not same(circuit, 2, "bit[2] c; c = measure q;")


def test_blocks_out_of_order_with_integers_that_depend_on_results():
    rows = [qis("mresetz", 0, 0), qis("mz", 1, 1), read("a", 0), read("b", 1), "br i1 %a, label %then, label %join"]
    rows += ["join:", "%n = phi i8 [ 0, %0 ], [ 1, %then ]", "%w = zext i1 %b to i8", "%sum = add i8 %n, %w"]
    rows += ["switch i8 %sum, label %end [", "i8 2, label %two", "i8 1, label %one", "]"]
    rows += ["then:", qis("h", 2), "br label %join", "two:", qis("t", 2), "br label %end", "one:", qis("x", 2)]
    rows += ["br label %end", "end:", "%less = add i8 %sum, -1", "%none = icmp slt i8 %less, 0"]
    rows += ["%both = select i1 %a, i1 %b, i1 false", record("bool", "i1 %none"), record("bool", "i1 %both")]
    expected = """bit[2] m; output bit[2] c; m = measure q[0:1]; reset q[0]; if (m[0]) h q[2];
        if (m == 3) t q[2]; if (m[0] != m[1]) x q[2]; c[0] = m == 0; c[1] = m == 3;"""
    circuit = parse(module(*rows))
    assert same(circuit, 3, expected)
    assert not same(circuit, 3, expected.replace("c[0] = m == 0", "c[0] = m == 1"))


def signed(number):
    return number - 4 * (number > 1)


ON_TWO_BITS = {
    "add": lambda a, b: (a + b) % 4,
    "and": lambda a, b: a & b,
    "or": lambda a, b: a | b,
    "xor": lambda a, b: a ^ b,
    "icmp ne": lambda a, b: a != b,
    "icmp ule": lambda a, b: a <= b,
    "icmp ugt": lambda a, b: a > b,
    "icmp slt": lambda a, b: signed(a) < signed(b),
    "icmp sge": lambda a, b: signed(a) >= signed(b),
}


@pytest.mark.parametrize("opcode", ON_TWO_BITS)
def test_operations_on_measured_integers(opcode):
    rows = [row for k in range(4) for row in (qis("mz", k, k), read(f"m{k}", k))]
    for name, k in (("a", 0), ("b", 2)):
        rows += [f"%{name}0 = zext i1 %m{k} to i2", f"%{name}1 = select i1 %m{k + 1}, i2 2, i2 0"]
        rows += [f"%{name} = or i2 %{name}0, %{name}1"]
    width = 1 if "icmp" in opcode else 2
    rows += [f"%result = {opcode} i2 %a, %b", record("int", f"i{width} %result")]
    circuit = parse(module(*rows))
    for inputs in range(16):
        values = [inputs >> line & 1 for line in range(len(circuit.lines))]
        for gate in circuit.gates:
            (target,), is_active = gate.targets, all(values[line] == on for line, on in gate.controls)
            values[target] = {"x": values[target] ^ is_active, "reset": 0}[gate.operation.name]
        found = sum(values[bit.line] << place for place, bit in enumerate(circuit.interface.bits))
        assert found == ON_TWO_BITS[opcode](inputs & 3, inputs >> 2)


def test_functions_and_parameters():
    rows = ["define void @turn(double %t, ptr %q) {", "%u = fmul double %t, 2.0", qis("rx", "double %u", "ptr %q")]
    turn = "\n".join([*rows, "ret void", "}"])
    calls = [f"call void @turn(double %theta, {pointer(qubit)})" for qubit in (1, 1)]
    assert same(module(*calls, parameters="double %theta", more=turn), 2, "input float theta; rx(4*theta) q[1];")


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ([qis("h", 0), "call void @__quantum__rt__qubit_allocate()"], 3, "qubit_allocate"),
        (["br label %again", "again:", "br label %again", "never:"], 4, "loop"),
        ([qis("h", 0), "%p = alloca i8"], 3, "'alloca'"),
        ([qis("h", 0), "frobnicate"], 3, "no valid LLVM"),
        ([qis("cx", 0, 0)], 2, "twice"),
        ([qis("h", 10**12)], 2, "number of qubits"),
        (["call void @main()"], 2, "nest"),
        (
            [qis("mz", 0, 0), read("a", 0), "%t = select i1 %a, double 1.0, double 2.0"],
            4,
            "only integers",
        ),
    ],
)
@pytest.mark.slow
def test_refusals(rows, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse(module(*rows))
    assert caught.value.line == line


@pytest.mark.parametrize(("package", "name"), [("pyqir", "a.ll"), ("quil", "a.quil")])
def test_a_missing_extra_is_named(package, name, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=rf"qmddcheck\[{package}\]"):
        parse("H 0", name=name)

import json
from importlib.resources import files

import curve_circuits as curves
import jsonschema
import pytest
from adders import cuccaro, loaded, modular
from modular_circuits import by_constant, registers
from random_contracts import TRAPS, judged
from sweeps import sizes, slow

from qmddcheck import InputError, Verdict, check, parse
from qmddcheck.cli.main import main

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def checked(folder, circuit, suffix="qasm", options=None, **specifications):
    """Checks the text of a circuit against `main`. Each further keyword is the text of a contract."""
    (path := folder / f"circuit.{suffix}").write_text(HEADER + circuit if suffix == "qasm" else circuit)
    for name, text in specifications.items():
        (folder / f"{name}.spec").write_text(text)
    return check(path, folder / "main.spec", seed=1, timeout=120, **options or {})


def verdicts(result):
    return {each.subroutine: each.verdict for each in result.contracts}


@sizes("count", 4, 24)
def test_random_programs_are_proved(count, tmp_path):
    assert {judged(seed, None, tmp_path) for seed in range(count)} == {(True, "equivalent")}


@pytest.mark.parametrize("trap", TRAPS)
@sizes("count", 1, 3)
def test_random_traps_agree_with_brute_force(trap, count, tmp_path):
    outcomes = [judged(seed, trap, tmp_path) for seed in range(50, 50 + count)]
    assert (False, "undecided") not in outcomes


def two_additions(n, prime, fault=(), between=""):
    """Adds a to b and b to c, through a gate that is right only below the prime."""
    x, y, spare = registers(n, n, n + 3)
    rows = curves.definition("add", [*fault, *modular(cuccaro, x, y, spare, prime)], spare[-1] + 1)
    rows += [f"qubit[{n}] {name};" for name in "abc"] + [f"qubit[{n + 3}] w;"]
    calls = [
        [f"{name}[{k}]" for name in pair for k in range(n)] + [f"w[{k}]" for k in range(n + 3)] for pair in ("ab", "bc")
    ]
    return "\n".join([*rows, f"add {', '.join(calls[0])};", between, f"add {', '.join(calls[1])};"])


ADD = "word x = 0:n-1\nword y = n:2*n-1\nzero 2*n:3*n+2\nassume x < p and y < p\ny := (x + y) % p"
SUMS = "let n = 40\nlet p = 2**40 - 87\ncontract add = add.spec\nzero w\nb := (a + b) % p\nc := (a + b + c) % p\n"
REDUCED, PRIME = "assume a < p and b < p and c < p", 2**40 - 87


def test_one_proof_stands_for_both_calls(tmp_path):
    result = checked(tmp_path, two_additions(40, PRIME), main=SUMS + REDUCED, add=ADD)
    assert result and result.method == "contracts" and result.statistics["distinct_calls"] == 1
    assert [(each.subroutine, each.calls, each.verdict) for each in result.contracts] == [
        ("add", 2, Verdict.EQUIVALENT)
    ]


def test_a_call_outside_its_assumptions_on_one_rare_value_is_found(tmp_path):
    assumption = "assume a < p and b < p and (c < p or c == p + 30 and a == 0x123456789a)"
    result = checked(tmp_path, two_additions(40, PRIME), main=SUMS + assumption, add=ADD)
    assert result.verdict is Verdict.NOT_EQUIVALENT and result.counterexample.words.cases[0].input["c"] == PRIME + 30
    assert "meets `assume x < p and y < p`" in result.diagnosis[0].text


def test_a_wrong_contract_is_no_proof_although_the_circuit_is_right(tmp_path):
    result = checked(tmp_path, two_additions(40, PRIME), main=SUMS + REDUCED, add=ADD.replace("assume", "# assume"))
    assert result.verdict is Verdict.UNDECIDED and verdicts(result) == {"add": Verdict.NOT_EQUIVALENT}
    assert max(result.contracts[0].counterexample.words.cases[0].input.values()) >= PRIME


def test_a_rare_fault_in_a_subroutine_is_followed_to_an_input_that_only_its_second_call_can_get(tmp_path):
    pattern, y = 0x9A3C5E7123, range(40, 80)
    fault = [*loaded(~pattern, y), (0, *y), *loaded(~pattern, y)]
    result = checked(tmp_path, two_additions(40, PRIME, fault), main=f"{SUMS}{REDUCED} and b < 2**20", add=ADD)
    assert result.verdict is Verdict.NOT_EQUIVALENT and verdicts(result) == {"add": Verdict.NOT_EQUIVALENT}
    assert result.counterexample.words.cases[0].input["c"] == pattern


@pytest.mark.slow
def test_a_phase_between_the_calls_counts(tmp_path):
    rare = ", ".join(f"b[{k}]" for k in range(30))
    result = checked(tmp_path, two_additions(40, PRIME, between=f"ctrl(29) @ z {rare};"), main=SUMS + REDUCED, add=ADD)
    assert not result and "leave no phase" in (result.reason or result.diagnosis[0].text)


def test_a_gate_that_returns_garbage_with_a_phase_is_not_undone(tmp_path):
    circuit = """gate f a, t, g { cx a, t; cx a, g; s g; } gate f_dg a, t, g { PHASE g; cx a, g; cx a, t; }
    qubit a; qubit b; qubit t; qubit g; f a, t, g; cx t, b; f_dg a, t, g;"""
    texts = {"main": "contract f = f.spec\nzero t, g\nb := b ^ a", "f": "zero t, g\ngarbage g\nt := a"}
    assert checked(tmp_path, circuit.replace("PHASE", "sdg"), **texts)
    assert checked(tmp_path, circuit.replace("PHASE", "s"), **texts).verdict is Verdict.NOT_EQUIVALENT


def test_a_relation_does_not_hide_a_measurement_of_the_input(tmp_path):
    circuit = """def f(qubit x, qubit y, qubit w) { cx x, y; cx x, w; bit m = measure w; cx x, w; }
    qubit a; qubit b; qubit t; f(a, b, t);"""
    texts = {"main": "contract f = f.spec\nzero t\nb := b ^ a", "f": "ensure y' == y ^ x"}
    assert checked(tmp_path, circuit, **texts).verdict is Verdict.NOT_EQUIVALENT
    assert checked(tmp_path, circuit, options={"compare": "outputs"}, **texts)


def test_the_undoing_of_one_call_does_not_excuse_the_phase_of_another(tmp_path):
    """Both contracts give up the line u, which no gate touches."""
    circuit = """gate f x, g, u { cx x, g; } gate k x, u { z x; }
    qubit a; qubit b; qubit g; qubit u; f a, g, u; k b, u; inv @ f a, g, u;"""
    texts = {"f": "garbage g, u\nx := x", "k": "garbage u\nx := x"}
    result = checked(tmp_path, circuit, main="contract f = f.spec\ncontract k = k.spec\na := a", **texts)
    assert result.verdict is Verdict.NOT_EQUIVALENT


def test_the_undoing_of_a_call_does_not_erase_an_earlier_measurement(tmp_path):
    circuit = """def f(qubit x, qubit g) { cx x, g; x g; x g; x g; x g; }
    def back(qubit x, qubit g, qubit w, bit m) { x g; x g; if (m) x w; if (m) x w; cx x, g; }
    qubit a; qubit g; qubit w; cx a, g; bit m = measure g; cx a, g; f(a, g); back(a, g, w, m);"""
    result = checked(tmp_path, circuit, main="contract f = f.spec\nzero g, w\na := a", f="garbage g\nx := x")
    assert result.verdict is Verdict.NOT_EQUIVALENT


def test_numbered_gates_are_listed_once_where_a_contract_fits_no_call(tmp_path):
    circuit = "".join(f"gate p_{k} x {{ x x; }} p_{k} a;" for k in range(40))
    with pytest.raises(InputError, match=r"its subroutines are p_\* last"):
        checked(
            tmp_path,
            f"qubit a; {circuit} gate last x {{ x x; }} last a;",
            main="contract f = f.spec\na := a",
            f="x := x",
        )


def test_the_classical_arguments_of_each_call_make_a_modular_exponentiation(tmp_path):
    circuit = """def times(int k, qubit c, qubit[4] x) {
      if (k == 2 || k == 4) { cswap c, x[2], x[3]; cswap c, x[1], x[2]; cswap c, x[0], x[1]; }
      if (k == 4) { cswap c, x[2], x[3]; cswap c, x[1], x[2]; cswap c, x[0], x[1]; }
    }
    qubit[40] e; qubit[4] y;
    times(2, e[0], y); times(4, e[1], y);"""
    texts = {"times": "assume x < 15\nx := x * k % 15 if c else x"}
    main_text = "contract times = times.spec\nassume y < 15\ny := y * pow(BASE, e, 15) % 15"
    result = checked(tmp_path, circuit, main=main_text.replace("BASE", "2"), **texts)
    assert result and result.statistics["distinct_calls"] == 2
    assert checked(tmp_path, circuit, main=main_text.replace("BASE", "7"), **texts).verdict is Verdict.NOT_EQUIVALENT


def test_a_power_of_many_controlled_products_is_not_expanded(tmp_path):
    n, modulus, count, rows, calls = 5, 21, 30, [], []
    factors = [pow(2, 2**k, modulus) for k in range(count)]
    for factor in set(factors):
        design = by_constant(n, modulus, factor).design
        rows += curves.definition(f"times{factor}", design.gates, design.width)
    for k, factor in enumerate(factors):
        calls.append(f"times{factor} e[{k}], {', '.join(f'q[{line}]' for line in range(design.width - 1))};")
    texts = {f"by{k}": f"word c = 0\nword x = 1:5\nassume x < 21\nx := x * {k} % 21 if c else x" for k in set(factors)}
    main_text = "".join(f"contract times{factor} = by{factor}.spec\n" for factor in set(factors))
    main_text += f"word x = q[0:4]\nzero q[5:{design.width - 2}]\nassume x < 21\nx := x * pow(2, e, 21) % 21"
    circuit = "\n".join([*rows, f"qubit[{count}] e; qubit[{design.width - 1}] q;", *calls])
    result = checked(tmp_path, circuit, main=main_text, **texts)
    assert result and result.statistics["queries"] < 5


ERASING = """def majority(qubit a, qubit b, qubit t, qubit w) {
  ccx a, b, w; cx w, t; h w; bit m = measure w; if (m) { CORRECTION; } reset w;
}
qubit a; qubit b; qubit c; qubit d; qubit w; majority(a, b, c, w); majority(c, a, d, w);"""


@pytest.mark.parametrize(("correction", "verdict"), [("cz a, b", "equivalent"), ("z a", "not equivalent")])
def test_a_subroutine_may_erase_by_measurement(correction, verdict, tmp_path):
    main_text = "contract majority = and.spec\nzero w\nc := c ^ a & b\nd := d ^ a & (c ^ a & b)"
    result = checked(tmp_path, ERASING.replace("CORRECTION", correction), main=main_text, **{"and": "t := t ^ a & b"})
    assert result.verdict == verdict and result.compare == "channel" and verdicts(result) == {"majority": verdict}


def test_a_tagged_part_of_a_kickmix_file_has_the_names_of_its_first_occurrence(tmp_path):
    def part(a, b, t):
        rows = [f"CCX q{a} q{b} q4", f"CX q4 q{t}", "HMR q4 b0", f"CZ q{a} q{b} if b0"]
        return ['INFO_TAG "@enter:and"', *rows, 'INFO_TAG "@exit:and"']

    rows = [
        row for k, name in enumerate("abcd") for row in (f"APPEND_TO_REGISTER q{k} r{k}", f'REGISTER r{k} "{name}"')
    ]
    main_text = "contract and = part.spec\nc := c ^ a & b\nd := d ^ a & (c ^ a & b)"
    circuit = "\n".join([*rows, *part(0, 1, 2), *part(2, 0, 3)])
    result = checked(tmp_path, circuit, "kmx", main=main_text, part="c := c ^ a & b")
    assert result and [(each.subroutine, each.calls) for each in result.contracts] == [("and", 2)]


def test_contracts_nest_and_the_inner_one_is_reported(tmp_path):
    circuit = "gate f a, b { cx a, b; } gate g a, b { f a, b; f b, a; f a, b; } qubit a; qubit b; g a, b; inv @ g b, a;"
    texts = {"main": "contract g = g.spec\na := a", "g": "contract f = f.spec\na := b\nb := a"}
    result = checked(tmp_path, circuit, f="b := a ^ b", **texts)
    assert result and list(verdicts(result)) == ["g", "g/f"]
    result = checked(tmp_path, circuit, f="b := a | b", **texts)
    assert result.verdict is Verdict.UNDECIDED and verdicts(result)["g/f"] is Verdict.NOT_EQUIVALENT


@pytest.mark.parametrize("statement", [curves.AS_A_RELATION, slow(curves.AS_A_VALUE)])
def test_a_point_addition_is_proved_from_its_multiplier_and_its_inverter(statement, tmp_path):
    result = check(*curves.write(tmp_path, 8, 251, statement), seed=1)
    assert result and verdicts(result) == dict.fromkeys(("multiply", "invert"), Verdict.EQUIVALENT)


@pytest.mark.slow
def test_an_inverter_by_fermats_theorem_is_proved_from_its_multiplier(tmp_path):
    result = check(*curves.write(tmp_path, 12, 4093, curves.AS_A_VALUE, fermat=True), seed=1)
    assert result and [each.method for each in result.contracts if each.subroutine == "invert"] == ["contracts"]


@pytest.mark.slow
def test_a_point_addition_fails_outside_the_generic_case(tmp_path):
    circuit, specification = curves.write(tmp_path, 8, 251)
    specification.write_text(specification.read_text().replace("assume x3 != a", ""))
    assert check(circuit, specification, seed=1).verdict is Verdict.NOT_EQUIVALENT


def test_an_unproved_contract_is_named_as_all_that_is_missing(tmp_path, capsys):
    """No method takes an inverse of 64 bits. This one is right on every input that simulation tries."""
    lines = ", ".join(f"q{k}" for k in range(64))
    circuit = f"gate same {lines} {{ x q0; x q0; }} qubit[64] a; same {', '.join(f'a[{k}]' for k in range(64))};"
    contract = "word x = 0:63\nassume 0 < x < p\nx := x * x * inverse(x, p) % p"
    result = checked(
        tmp_path, circuit, main="let p = 2**64 - 59\ncontract same = s.spec\nassume 0 < a < p\na := a", s=contract
    )
    assert result.verdict is Verdict.UNDECIDED and verdicts(result) == {"same": Verdict.UNDECIDED}
    assert result.reason == "all else holds given the contract of same, which could not be proved"
    assert main(["equiv", "--json", str(tmp_path / "circuit.qasm"), str(tmp_path / "main.spec")]) == 3
    document = json.loads(capsys.readouterr().out)
    jsonschema.validate(document, json.loads(files("qmddcheck.report").joinpath("schema.json").read_text()))
    assert [(each["subroutine"], each["verdict"]) for each in document["contracts"]] == [("same", "undecided")]


@pytest.mark.parametrize(
    ("main_text", "contract", "cause"),
    [
        ("contract g = f.spec", "b := a ^ b", "no call of g .*its subroutines are f"),
        ("contract f = none.spec", "", "main.spec:1: the contract cannot be read"),
        ("contract f = circuit.qasm", "", "must end in .spec"),
        ("contract f = f.spec", "contract f = main.spec\nb := b", "f.spec:1: this file is among its own contracts"),
        ("contract f = f.spec\ncontract f = f.spec", "b := b", "already given a contract in line 1"),
        ("contract f = f.spec", "phase a / 2", "cannot have a `phase`"),
        ("contract f = f.spec", "\nb := a ^ z", "f.spec:2: as the contract of f: 'z' is not a word"),
        ("contract f = f.spec", "assume a > 1\nb := b", "no input satisfies"),
        ("contract f = f.spec\nlet a = 1", "b := a ^ b", "a is an operand of f, but also a constant"),
        ("Contract f = f.spec", "b := b", "keywords are in lower case"),
    ],
)
def test_a_faulty_contract_is_refused_with_its_cause(main_text, contract, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        checked(
            tmp_path,
            "gate f a, b { cx a, b; } qubit[2] q; f q[0], q[1];",
            main=f"{main_text}\nq := q",
            f=contract or "x",
        )


def test_a_text_cannot_name_a_contract_but_can_have_a_word_of_that_name():
    with pytest.raises(InputError, match="only a specification in a file"):
        parse("contract f = f.spec\na := a", format="spec")
    assert parse("word contract = 0\ncontract := 1 - contract", format="spec").assignments[0].name == "contract"


def test_a_bound_constant_reaches_the_contract(tmp_path):
    texts = {"main": "contract f = f.spec\nq := q ^ 1", "f": "let k = 0\na := a ^ k"}
    assert checked(tmp_path, "gate f a { x a; } qubit q; f q;", options={"bind": {"k": 1}}, **texts)

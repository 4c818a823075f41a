"""Random OpenQASM 3 programs on typed classical values, and a plain interpreter for them.

The interpreter follows the tables in docs/openqasm.md on Python's integers, and shares no code with the product. The
programs are built so that none is refused. A type is a pair of a name and a size, and a value a pair of a type and an
integer. Expressions and statements are tuples that start with their kind.
"""

import operator

from hypothesis import strategies as st

LITERAL, INT, BOOL, BIT = ("literal", None), ("int", None), ("bool", None), ("bit", None)
ANGLE = ("angle", 3)
# The variables, which start with the bits of the input in this order. The subroutine has arguments of the same names.
VARIABLES = {"u": ("uint", 3), "w": ("uint", 2), "s": ("int", 3), "r": ("bit", 2), "b": BIT, "f": BOOL, "a": ANGLE}
INPUT_BITS = sum(size or 1 for _, size in VARIABLES.values())
TARGETS = 2
_PLAIN = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "/": operator.floordiv,
    "**": operator.pow,
    "%": lambda left, right: abs(left) % right * (-1 if left < 0 else 1),
}
_TESTS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
}
_COMPARISONS = [*_TESTS][:6]


def _cast(of_type, expression):
    """A signed integer is reached through the unsigned one of its size, since it may not overflow."""
    return ("cast", of_type, ("cast", ("uint", of_type[1]), expression) if of_type[0] == "int" else expression)


def _divisor(expression):
    return ("binary", "+", ("cast", ("uint", 2), expression), ("literal", 1))


def _node(kind, *parts):
    return st.tuples(st.just(kind), *parts)


def _binary(symbols, left, right):
    return _node("binary", st.sampled_from(symbols), left, right)


def _expressions(depth, names):
    """Strategies for an integer and for an angle."""
    if not depth:
        leaves = [("name", name) for name in names if name != "a"]
        leaves += [("index", "u", 2), ("index", "s", 2), ("index", "a", 0), ("index", "r", 1)]
        integers = st.sampled_from(leaves) | st.sampled_from(leaves) | _node("literal", st.integers(0, 9))
        return integers, st.just(("name", "a"))
    integer, angle = _expressions(depth - 1, names)
    small, unsigned = (integer.map(lambda each, size=size: _cast(("uint", size), each)) for size in (2, 3))
    types = st.sampled_from([("uint", 1), ("uint", 4), ("int", 2), ("int", 4), ("bit", 1), ("bit", 3), BOOL, BIT])
    integers = st.one_of(
        integer,
        _binary("+-*", integer, integer),
        _binary("&|^", integer, integer),
        _binary(["<<", ">>"], integer, small),
        _binary([*_TESTS], integer, integer),
        _binary(_COMPARISONS, angle, angle),
        _binary("/", unsigned, integer.map(_divisor)),
        _binary("%", integer, integer.map(_divisor)),
        _binary(["**"], small, small),
        _node("unary", st.sampled_from("-~!"), integer),
        st.builds(_cast, types, integer),
        _node("cast", st.just(("bit", 3)), angle),
        _node("popcount", unsigned),
        _node("rotate", st.sampled_from(["rotl", "rotr"]), unsigned, integer),
    )
    angles = st.one_of(
        angle,
        _binary("+-&|", angle, angle),
        _binary(["*", "<<", ">>"], angle, small),
        _binary("/", angle, integer.map(_divisor)),
        _node("unary", st.sampled_from("-~"), angle),
        integer.map(lambda each: ("cast", ANGLE, ("cast", ("bit", 3), each))),
    )
    return integers, angles


def _blocks(depth, in_loop, in_subroutine):
    integer, angle = _expressions(2, [*VARIABLES, *"i" * in_loop])
    simple, _ = _expressions(1, [*VARIABLES, *"i" * in_loop])
    choices = [
        _node("assign", st.sampled_from("uwrbf"), st.just(""), integer),
        _node("assign", st.sampled_from("uwr"), st.sampled_from("+-*^"), simple),
        _node("assign", st.just("s"), st.just(""), integer.map(lambda each: _cast(("int", 3), each))),
        _node("assign", st.just("a"), st.sampled_from(["", "+"]), angle),
        _node("set bit", st.sampled_from("usra"), st.integers(0, 1), simple),
        _node("if", integer, st.just([("flip", 0)]), st.just([])),
        _node("flip", st.integers(0, TARGETS - 1)),
        _node("if", simple, _node("return", simple).map(lambda each: [each]), st.just([]))
        if in_subroutine
        else _node("call", st.sampled_from("uwr"), simple, simple),
    ]
    if in_loop:
        jump = st.sampled_from([[("break",)], [("continue",)], [("flip", 1), ("break",)]])
        choices += [_node("if", simple, jump, st.just([])), _node("if", simple, st.just([]), jump)]
    if depth:
        block, body = _blocks(depth - 1, in_loop, in_subroutine), _blocks(depth - 1, True, in_subroutine)
        choices += [
            _node("if", simple, block, block),
            _node("switch", simple, block, block),
            _node("for", st.sampled_from([("uint", 2), ("int", 3), INT]), st.integers(0, 3), body),
            _node("while", st.integers(1, 3), body),
        ]
    return st.lists(st.one_of(choices), min_size=1, max_size=3)


def _tangled_block(chooser, depth, jumps):
    """Jumps under tests of single bits, between statements that each leave a trace."""

    def test():
        return ("index", *chooser.choice([("s", 0), ("s", 1), ("s", 2), ("a", 0), ("a", 1), ("r", 0), ("u", 0)]))

    def inner(more=()):
        return _tangled_block(chooser, depth - 1, [*jumps, *more])

    block = []
    for _ in range(chooser.randint(2, 3)):
        kind = chooser.choice(["count", *["jump"] * bool(jumps), *["if", "for", "while"] * bool(depth)])
        count = ("assign", chooser.choice("uw"), "+", ("literal", chooser.randint(1, 3)))
        if kind == "jump":
            block.append(("if", test(), [count, chooser.choice(jumps)], []))
        elif kind == "if":
            block += [("if", test(), inner(), []), ("if", test(), [], [count])]
        elif kind != "count":
            body = inner([("break",), ("continue",)])
            block.append(("for", INT, 1, body) if kind == "for" else ("while", 2, body))
        block.append(chooser.choice([count, ("flip", chooser.randrange(TARGETS))]))
    return block


def _tangled_program(chooser):
    call = ("call", "r", ("name", "u"), ("name", "w"))
    return _tangled_block(chooser, 1, [("return", ("name", "u"))]), [*_tangled_block(chooser, 2, []), call]


tangled_programs = st.builds(_tangled_program, st.randoms())
# The body of the subroutine, and the main program.
programs = st.tuples(_blocks(1, False, True), _blocks(2, False, False))
expressions = _expressions(3, [*VARIABLES])[0]


def _type_text(of_type):
    return f"{of_type[0]}[{of_type[1]}]" if of_type[1] else of_type[0]


def _text(node):
    match node:
        case list():
            return "{ " + " ".join(map(_text, node)) + " }"
        case ("name" | "literal", value):
            return str(value)
        case ("index", name, place):
            return f"{name}[{place}]"
        case ("binary", symbol, left, right):
            return f"({_text(left)} {symbol} {_text(right)})"
        case ("unary", symbol, operand):
            return f"({symbol}{_text(operand)})"
        case ("cast", of_type, operand):
            return f"{_type_text(of_type)}({_text(operand)})"
        case ("popcount", operand):
            return f"int(popcount({_text(operand)}))"
        case ("rotate", name, operand, places):
            return f"{name}({_text(operand)}, {_text(places)})"
        case ("assign", name, symbol, value):
            return f"{name} {symbol}= {_text(value)};"
        case ("set bit", name, place, value):
            return f"{name}[{place}] = {_text(value)};"
        case ("flip", target):
            return f"x t[{target}];"
        case ("if", test, then, otherwise):
            return f"if ({_text(test)}) {_text(then)} else {_text(otherwise)}"
        case ("switch", subject, then, otherwise):
            return f"switch ({_text(subject)}) {{ case 0, 3 {_text(then)} default {_text(otherwise)} }}"
        case ("for", of_type, last, body):
            return f"for {_type_text(of_type)} i in [0:{last}] {_text(body)}"
        case ("while", passes, body):
            return f"{{ int i = 0; while (i < {passes}) {{ i += 1; {_text(body)} }} }}"
        case ("call", name, first, second):
            return f"{name} = g({_text(first)}, {_text(second)}, s, r, b, f, a, t);"
        case ("return", value):
            return f"return {_text(value)};"
    return f"{node[0]};"


def text_of(program, known=None):
    """The program starts from this input if one is given, and otherwise from the measurement of its first qubits."""
    start = "measure q" if known is None else f'"{known:0{INPUT_BITS}b}"'
    arguments = ", ".join(f"{_type_text(of_type)} {name}" for name, of_type in VARIABLES.items())
    rows = [
        f"qubit[{INPUT_BITS}] q; qubit[{TARGETS}] t; bit[{INPUT_BITS}] start = {start};",
        f"def g({arguments}, qubit[{TARGETS}] t) -> uint[3] {{ {_text(program[0])} return u ^ w; }}",
    ]
    first = 0
    for name, (kind, size) in VARIABLES.items():
        rows.append(f"{_type_text((kind, size))} {name} = start[{first}:{first + (size or 1) - 1}];")
        first += size or 1
    rows += [*map(_text, program[1]), f"bit[{TARGETS}] end_t = measure t;"]
    rows += [f"bit[{size or 1}] end_{name} = {name};" for name, (_, size) in VARIABLES.items()]
    return "\n".join(rows)


def _fitted(of_type, number):
    kind, size = of_type
    if of_type in (BOOL, BIT):
        return of_type, int(number != 0)
    if size:
        number %= 2**size
        number -= 2**size * (kind == "int" and number >= 2 ** (size - 1))
    return of_type, number


def _result_type(symbol, left, right):
    """The table of promotions, for the types that occur here."""
    if symbol in ("<<", ">>", "~", "**"):
        right = left
    types = [left[0], right[0]]
    if ANGLE in types or types == [LITERAL, LITERAL]:
        return ANGLE if ANGLE in types else LITERAL
    flags = [each for each in types if each in (BOOL, BIT)]
    unsigned = [each for each in types if each[0] in ("bit", "uint") and each[1]]
    literals = [number for of_type, number in (left, right) if of_type == LITERAL]
    is_bitwise = symbol in ("&", "|", "^", "~")
    if is_bitwise and flags and (len(flags) == 2 or literals in ([0], [1])):
        return BIT
    if len(unsigned) == 2 and symbol != "**":
        return max(unsigned, key=lambda each: (each[1], each[0]))
    if unsigned and unsigned[0][0] == "bit":
        fits = literals and 0 <= literals[0] < 2 ** unsigned[0][1]
        if (is_bitwise and (fits or flags)) or (symbol in ("+", "-") and fits):
            return unsigned[0]
    return INT


def _applied(symbol, left, right):
    if symbol in _TESTS:
        return BOOL, int(_TESTS[symbol](left[1], right[1]))
    return _fitted(_result_type(symbol, left, right), _PLAIN[symbol](left[1], right[1]))


def _value(node, names):
    match node:
        case ("name", name):
            return names[name]
        case ("literal", number):
            return LITERAL, number
        case ("index", name, place):
            return BIT, names[name][1] >> place & 1
        case ("binary", symbol, left, right):
            return _applied(symbol, _value(left, names), _value(right, names))
        case ("unary", "!", operand):
            return BOOL, int(not _value(operand, names)[1])
        case ("unary", "-", operand):
            return _applied("*", _value(operand, names), (LITERAL, -1))
        case ("unary", "~", operand):
            value = _value(operand, names)
            of_type = _result_type("~", value, value)
            return _fitted(of_type, 1 - value[1] if of_type == BIT else ~value[1])
        case ("cast", of_type, operand):
            return _fitted(of_type, _value(operand, names)[1])
        case ("popcount", operand):
            return INT, bin(_value(operand, names)[1]).count("1")
        case ("rotate", name, operand, places):
            number, left = _value(operand, names)[1], _value(places, names)[1] * (1 if name == "rotl" else -1) % 3
            return _fitted(("uint", 3), number << left | number >> 3 - left)


class _Run:
    def __init__(self, subroutine):
        self.subroutine, self.flipped = subroutine, 0

    def block(self, statements, names):
        """Gives "break", "continue" or a returned value if the block is left early, and otherwise None."""
        for statement in statements:
            if (jump := self.statement(statement, names)) is not None:
                return jump
        return None

    def statement(self, node, names):
        match node:
            case ("assign", name, symbol, value):
                value = _applied(symbol, names[name], _value(value, names)) if symbol else _value(value, names)
                names[name] = _fitted(VARIABLES[name], value[1])
            case ("set bit", name, place, value):
                bit = int(_value(value, names)[1] != 0)
                names[name] = _fitted(VARIABLES[name], names[name][1] & ~(1 << place) | bit << place)
            case ("flip", target):
                self.flipped ^= 1 << target
            case ("if", test, then, otherwise):
                return self.block(then if _value(test, names)[1] else otherwise, names)
            case ("switch", subject, then, otherwise):
                return self.block(then if _value(subject, names)[1] in (0, 3) else otherwise, names)
            case ("for", of_type, last, body):
                return self.loop([(of_type, index) for index in range(last + 1)], body, names)
            case ("while", passes, body):
                return self.loop([(INT, index + 1) for index in range(passes)], body, names)
            case ("call", name, first, second):
                inner = names | {"u": _value(first, names), "w": _value(second, names)}
                inner = {each: _fitted(of_type, inner[each][1]) for each, of_type in VARIABLES.items()}
                result = self.block(self.subroutine, inner) or _applied("^", inner["u"], inner["w"])
                names[name] = _fitted(VARIABLES[name], result[1] % 8)
            case ("return", value):
                return _value(value, names)
            case (word,):
                return word
        return None

    def loop(self, values, body, names):
        outer, jump = names.get("i"), None
        for names["i"] in values:
            if (jump := self.block(body, names)) not in (None, "continue"):
                break
        names["i"] = outer
        return None if jump in ("break", "continue") else jump


def interpreted(program, start):
    """The bits of every variable at the end, and under "t" those of the qubits that were flipped."""
    names, run = {}, _Run(program[0])
    for name, of_type in VARIABLES.items():
        names[name], start = _fitted(of_type, start % 2 ** (of_type[1] or 1)), start >> (of_type[1] or 1)
    run.block(program[1], names)
    return {name: names[name][1] % 2 ** (size or 1) for name, (_, size) in VARIABLES.items()} | {"t": run.flipped}

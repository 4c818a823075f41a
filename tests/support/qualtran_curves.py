"""Qualtran's elliptic-curve point addition, with contracts for its multiplier and its inverter.

In Qualtran 0.7.0 the multiplier's last step adds the modulus where it must subtract it. `mended` corrects that for as
long as it is in force.
"""

from contextlib import contextmanager
from unittest import mock

SPECIFICATIONS = {
    "add.spec": """let n = {n}
let p = {prime:#x}
let r = 2**n % p
contract DirtyOutOfPlaceMontgomeryModMul = multiply.spec
contract KaliskiModInverse = invert.spec
assume a < p and b < p and x < p and y < p
# Neither point is the one at infinity, and they are neither equal nor opposite.
assume a != 0 and x != 0 and x != a and (y + b) % p != 0
let m = (y - b) * inverse(x - a, p) % p
let x3 = (m * m * r - x - a) % p
assume x3 != a and x3 != 0
x := x3
y := (m * (a - x3) - b) % p
""",
    "multiply.spec": """garbage qrom_indices, reduced
assume x < mod and y < mod
target := x * y * inverse(2**bitsize, mod) % mod
""",
    "invert.spec": """garbage junk
assume 0 < x < mod
{inverse}
""",
}
AS_A_VALUE, AS_A_RELATION = "x := inverse(x, p) * r * r % p", "ensure x' < p and x' * x % p == r * r % p"


def write(folder, n, prime, statement=AS_A_RELATION):
    """Writes the three specifications, and returns the path of the whole circuit's."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in SPECIFICATIONS.items():
        (folder / name).write_text(text.format(n=n, prime=prime, inverse=statement))
    return folder / "add.spec"


@contextmanager
def mended():
    from qualtran.bloqs.mod_arithmetic import mod_multiplication as module

    inner = module._DirtyOutOfPlaceMontgomeryModMulImpl
    build, add = inner.build_composite_bloq, module.AddK

    def subtracting(self, *operands, **named):
        with mock.patch.object(module, "AddK", lambda dtype, k: add(dtype, -k)):
            return build(self, *operands, **named)

    with mock.patch.object(inner, "build_composite_bloq", subtracting):
        yield

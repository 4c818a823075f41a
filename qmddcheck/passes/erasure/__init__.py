"""Turns circuits that erase qubits by measurement into NOT gates with sign lines, for the Boolean methods.

Measuring a qubit of value v in the X basis gives a uniformly random outcome m, and multiplies the state by (-1)^(m v).
Discarding a qubit is the same measurement with its outcome unread. So for each choice of outcomes, a circuit of NOT
gates, phases and such measurements takes a basis state to one basis state with a phase. It is a reversible function
just if the outputs do not depend on the outcomes, and the phase does not depend on the input. A phase that depends on
the outcomes alone cannot be observed. The technique is from Gidney, "Halving the cost of quantum addition".

The phase is a polynomial in the outcomes, and each coefficient is a Boolean function of the input that must be
constant. Structural hashing shows that for most. Each other one gets a sign line, beside the circuit as it runs when
every outcome is 0. No outcome is left in that problem. `erased.py` is the way in.
"""

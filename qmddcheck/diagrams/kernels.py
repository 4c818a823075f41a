"""Whether the kernels that are loaded are compiled."""


def are_compiled() -> bool:
    # Every check has imported this kernel already.
    from qmddcheck.circuit import interning

    return not interning.__file__.endswith(".py")

"""qmddcheck convert"""

import click

from qmddcheck.circuit.parameters import Bound
from qmddcheck.cli import exits, flags
from qmddcheck.cli.output import print_file, warn, write_file
from qmddcheck.cli.reading import read_circuit


@click.command("convert")
@click.argument("file", type=flags.FILE)
@click.option("--output", "-o", type=flags.FILE, default="-", help="Write here. [default: standard output]")
@click.option("--interface", is_flag=True, help="Write constants as resets, and outputs as measurements.")
@flags.bind
@flags.file_format
def command(file: str, output: str, interface: bool, bind: Bound, format_: str | None) -> int:
    """Write a binary circuit as OpenQASM 3.

    \b
    Example:
      qmddcheck convert adder.tfc -o adder.qasm
    """
    from qmddcheck.formats.qasm.writer import write_qasm

    circuit = read_circuit(file, format_, bind)
    # Resets and measurements that a file spells out are part of its program, not a declaration about it.
    text = write_qasm(circuit, interface or circuit.format.endswith("qasm"))
    warn(circuit.warnings, uses_kernels=False)
    if output == "-":
        print_file(text)
    else:
        write_file(output, text.encode())
    return exits.SUCCESS

"""The result of `stats`, for people and as JSON."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from qmddcheck.circuit.errors import counted
from qmddcheck.diagrams.kernels import are_compiled
from qmddcheck.problem.lists import abridged
from qmddcheck.report.documents import document
from qmddcheck.report.rows import Report, Rows
from qmddcheck.sizes.building import Reordering
from qmddcheck.sizes.orders import form_text
from qmddcheck.sizes.survey import Survey


def stats_document(survey: Survey) -> dict[str, Any]:
    """Every field is always there, and null where it is not known."""
    circuit, metrics, diagram, building = survey.circuit, survey.metrics, survey.diagram, survey.building
    fault, names = survey.superposed, circuit.lines if circuit else ()
    return document(
        "stats",
        file=survey.file,
        format=circuit and circuit.format,
        radix=circuit and circuit.radix,
        radices=list(circuit.radices) if circuit and circuit.radices else None,
        lines=circuit and len(names),
        parameters=circuit and list(circuit.parameters),
        gates=metrics and metrics.gates,
        gates_by_kind=metrics and metrics.kinds,
        depth=metrics and metrics.depth,
        quantum_cost=metrics and metrics.quantum_cost,
        semi_classical=survey.semi_classical,
        first_failing_gate=fault and {"gate": fault.gate, "line": fault.file_line, "control": fault.control},
        ddmf=survey.ddmf and survey.ddmf._asdict(),
        vertices=diagram and diagram.size,
        vertices_per_level=diagram and [row.vertices for row in diagram.rows],
        order=circuit and diagram and [form_text(form, circuit) for form in diagram.forms],
        transformation=diagram and [{names[line]: factor for line, factor in form} for form in diagram.forms],
        reordering=survey.reordering and {**survey.reordering._asdict(), "reduction": _reduction(survey.reordering)},
        arithmetic=building and building.arithmetic,
        statistics=building and {**building.statistics, "seconds": building.seconds},
        reason=survey.reason,
        seconds=survey.seconds,
        compiled=are_compiled(),
        warnings=list(circuit.warnings if circuit else ()),
    )


def stats_report(survey: Survey) -> Report:
    fields = stats_document(survey)
    if survey.reason is None and survey.diagram is None:
        rows = [*_circuit_rows(fields), ("diagrams", "not built, as they need numbers; give those with --bind")]
        return Report(
            f"{survey.file}: {counted(len(fields['parameters']), 'parameter')}",
            "bold",
            rows,
        )
    rows = [*_circuit_rows(fields), *_ddmf_rows(survey), *_qmdd_rows(fields), ("time", f"{survey.seconds:.2f} s")]
    if survey.reason is not None:
        return Report(f"{survey.file}: the QMDD was not built, as {survey.reason}", "bold yellow", rows)
    return Report(f"{survey.file}: {fields['vertices']} vertices", "bold", rows)


def _reduction(reordering: Reordering) -> float:
    return 1 - reordering.after / reordering.before


def _circuit_rows(fields: Mapping[str, Any]) -> Rows:
    if fields["gates"] is None:
        return
    kinds = ", ".join(f"{count} {kind}" for kind, count in fields["gates_by_kind"].items())
    counts = sorted(Counter(fields["radices"] or ()).items())
    mixed = ", ".join(f"{count} of radix {radix}" for radix, count in counts)
    yield "lines", f"{fields['lines']}: {mixed}" if mixed else f"{fields['lines']}, of radix {fields['radix']}"
    if fields["parameters"]:
        yield "parameters", abridged(fields["parameters"])
    yield "gates", f"{fields['gates']}: {kinds}" if kinds else "0"
    yield "depth", str(fields["depth"])
    yield (
        "quantum cost",
        "not defined for these gates" if fields["quantum_cost"] is None else str(fields["quantum_cost"]),
    )


def _ddmf_rows(survey: Survey) -> Rows:
    if fault := survey.superposed:
        yield "semi-classical", f"no: {fault}" + (f", at line {fault.file_line} of the file" if fault.file_line else "")
    elif survey.circuit and survey.metrics:
        yield "semi-classical", "yes" if survey.semi_classical else "not known"
        if survey.circuit.radices:
            yield "DDMFs", "not built, as they need one radix for all lines"
        elif survey.ddmf is None:
            yield "DDMFs", "not built, as they take too much work or memory"
        else:
            sizes = zip(survey.circuit.lines, survey.ddmf.nodes_per_line, strict=True)
            yield "DDMFs", f"{survey.ddmf.nodes} nodes in all; " + ", ".join(f"{name}: {size}" for name, size in sizes)


def _qmdd_rows(fields: Mapping[str, Any]) -> Rows:
    if fields["vertices"] is None:
        return
    if found := fields["reordering"]:
        sizes = f"{found['before']} -> {found['after']} vertices, {found['reduction']:.1%} fewer; peak {found['peak']}"
        yield found["method"], sizes
        procedure = "the paper's procedure: " if found["paper"] else ""
        yield "", f"{procedure}{found['exchanges']} exchanges in {found['seconds']:.2f} s"
        if found["cut_short"]:
            yield "", f"cut short, as {found['cut_short']}; this is the best found so far"
    yield "order", ", ".join(fields["order"])
    yield "per level", ", ".join([*map(str, fields["vertices_per_level"]), "and the terminal"])
    built = fields["statistics"]
    yield "building", f"{built['seconds']:.2f} s, {fields['arithmetic']} weights, peak {built['peak_nodes']} nodes"
    for name, table in built["computed_table"].items():
        if table["lookups"]:
            yield "", f"{name}: {table['lookups']} look-ups, {table['hits'] / table['lookups']:.1%} hits"

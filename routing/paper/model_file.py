"""A user's own model: dimod's JSON, with or without the `qroute` key that `qroute qubo` adds."""

import json
from pathlib import Path
from typing import Any

import dimod
import numpy as np

from routing.paper.spectrum import (
    MAX_QUBITS,
    Progress,
    check_qubits,
    even_spectrum,
    quiet,
    resolved_spectrum,
)
from routing.report.exports import MODEL_VERSION
from routing.samplers.schrodinger.sampler import SchrodingerSampler
from routing.support.errors import RoutingError, first_line, quoted

_MAX_BYTES = 20_000_000
_ADVICE = "give a file from `qroute qubo`, or the JSON of dimod's `bqm.to_serializable()`."


def read_model(path: Path) -> dimod.BinaryQuadraticModel:
    name = quoted(str(path), 200)
    try:
        with path.open("rb") as stream:
            content = stream.read(_MAX_BYTES + 1)
    except OSError as error:
        raise RoutingError(f"Cannot read {name}: {error.strerror or error}; check the path.") from None
    if len(content) > _MAX_BYTES:
        raise RoutingError(
            f"{name} is too large for a model within the limit of {MAX_QUBITS} qubits; give a smaller model."
        )
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise RoutingError(f"{name} is not JSON; {_ADVICE}") from None
    if not isinstance(document, dict) or document.get("type") != "BinaryQuadraticModel":
        raise RoutingError(f"{name} holds no binary quadratic model; {_ADVICE}")
    ours = document.pop("qroute", {"version": MODEL_VERSION})
    if not isinstance(ours, dict) or ours.get("version") != MODEL_VERSION:
        raise RoutingError(f"{name} is in a format that this qroute does not know; upgrade qroute.")
    try:
        _check_arrays(document)
        return dimod.BinaryQuadraticModel.from_serializable(document)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        reason = f"it has no {error}" if isinstance(error, KeyError) else first_line(error)
        raise RoutingError(f"The model in {name} is damaged ({reason}); {_ADVICE}") from None


def model_spectrum(bqm: dimod.BinaryQuadraticModel, progress: Progress = quiet) -> dict[str, Any]:
    """As the paper takes it, resolved, and in GHz on a chip."""
    return {
        **even_spectrum(bqm, progress).to_dict(),
        "resolved": resolved_spectrum(bqm, progress).to_dict(),
        "chip": SchrodingerSampler()
        .spectrum(bqm, levels=2, progress=lambda s: progress(f"Finding a chip's levels at s = {s:.2f}"))
        .to_dict(),
    }


def _check_arrays(document: dict[str, Any]) -> None:
    """dimod trusts the indices that it is given, and a wrong one can crash it."""
    size = len(document["variable_labels"])
    check_qubits(size)
    if len(document["linear_biases"]) != size:
        raise ValueError("its labels and biases differ in number")
    if not all(index in range(size) for index in (*document["quadratic_head"], *document["quadratic_tail"])):
        raise ValueError("a coupler names no variable")
    if not np.isfinite(np.array([*document["linear_biases"], *document["quadratic_biases"]], float)).all():
        raise ValueError("a bias is not a finite number")

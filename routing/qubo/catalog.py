"""The table of formulations. It imports none of them, so that the command's help is quick."""

from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from routing.qubo.formulation import Formulation

_resolve = cache(resolve_name)


class FormulationEntry(NamedTuple):
    title: str
    summary: str
    path: str  # module:class
    chip_jobs: tuple[int, int]  # for estimates: submissions in a usual trip across a town, and reads in each
    two_way: bool = False  # it cannot hold one-way signs, so it is given every street in both directions
    takes_hops: bool = False

    def load(self) -> type["Formulation"]:
        return _resolve(self.path)


FORMULATIONS = {
    "directed": FormulationEntry(
        title="Directed edge",
        summary="A variable for each direction of each street.",
        path="routing.qubo.directed:Directed",
        chip_jobs=(22, 16),
    ),
    "blocks": FormulationEntry(
        title="Blocks",
        summary="A spin for each city block. The route is the border between up and down.",
        path="routing.qubo.blocks.model:Blocks",
        chip_jobs=(4, 32),
    ),
    "undirected": FormulationEntry(
        title="Undirected edge",
        summary="A variable for each street and junction. It ignores one-way signs.",
        path="routing.qubo.undirected:Undirected",
        chip_jobs=(30, 16),
        two_way=True,
    ),
    "hop": FormulationEntry(
        title="Hop, at most P",
        summary="A variable for each junction at each step. Small pieces only.",
        path="routing.qubo.hop:Hop",
        chip_jobs=(18, 64),
        takes_hops=True,
    ),
    "hop-exact": FormulationEntry(
        title="Hop, exactly P",
        summary="As the hop model, with a fixed number of steps.",
        path="routing.qubo.hop:ExactHop",
        chip_jobs=(100, 64),
        takes_hops=True,
    ),
}
DEFAULT_FORMULATION = "directed"
CHIP_FORMULATION = "blocks"  # the default for the tuned method on a chip, where it measures best

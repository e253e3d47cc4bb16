"""How hard the block model is annealed. Tuned on one set of trips; benchmarks/blocks.py reports on another."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class BorderSchedule:
    reads: int
    sweeps: int = 2000
    most_copies: int = 1
    # A toll on every street, in median streets, for each survey in turn. While it is hot, a border prefers a
    # district with many ways through, and it freezes there. A toll tips the balance to long, lone roads.
    tolls: tuple[float, ...] = (0.0, 0.5, 1.5)
    patience: int = 2  # surveys in a row that bring nothing, before the search ends
    most_surveys: int = 12
    union_routes: tuple[int, ...] = (64, 30, 30)  # for each union in a row
    corridors: int = 12
    corridors_from: int = 150  # blocks in the survey
    corridor_share: float = 0.15  # of a survey's arcs
    # Rings of blocks on either side of a route, for each band in turn. A wide band alone misses small loops.
    band_rings: tuple[int, ...] = (3, 6)
    band_share: float = 1.0  # of a band's blocks that get a spin, the smallest first
    looped_borders: int = 4  # of a survey's cheapest broken ones, each of which a loop might make legal
    always_tries_loops: bool = True  # or only once a lowest read has broken a rule


ON_CPU = BorderSchedule(reads=64)

# A submission is dear, and the largest blocks take most of the chip's range from the rest.
ON_CHIP = replace(
    ON_CPU,
    reads=64,
    most_copies=12,
    tolls=(0.0, 2.5, 0.7),
    corridors=7,
    corridors_from=450,
    corridor_share=0.3,
    band_rings=(2,),
    band_share=0.9,
    looped_borders=1,
    always_tries_loops=False,
)

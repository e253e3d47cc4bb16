"""Draws the worked example of docs/method.md from a real run, and prints the phrases that its text must hold.

python docs/method/draw.py [FOLDER]
"""

import math
import sys
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.patches import FancyArrowPatch

from routing import build_qubo, load_network
from routing.comparison.run import load_kernels, plan, solve
from routing.solve.methods.priced import PricedTask
from routing.solve.options import Options

# A made-up village, in metres. A river runs between B and E, so a route must take one of two bridges.
JUNCTIONS = {
    "S": (0, 0),
    "A": (130, 150),
    "B": (190, -25),
    "C": (120, -170),
    "D": (370, 170),
    "E": (320, 25),
    "F": (380, -180),
    "T": (510, 0),
    "g": (250, 160),
    "h": (-70, 110),
    "i": (520, -150),
    "j": (580, -80),
    "k": (590, -190),
}
STREETS = "SA SB SC AB BC Ag gD CF DE EF DT ET FT Sh Fi ij jk ki"
RAMPS = {"Ag": 130, "CF": 140}  # metres that the bridges add to the straight line
JUMP = [("S", "B"), ("E", "T")]  # the broken read that the text discusses
BLUE = "#0072b2"
ORANGE = "#e69f00"
RED = "#d55e00"
GREEN = "#009e73"
GREY = "#c4c9cf"
INK = "#1c2127"
METRES_IN_A_DEGREE = 111_195


def village():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for name, (east, north) in JUNCTIONS.items():
        graph.add_node(name, x=east / METRES_IN_A_DEGREE, y=north / METRES_IN_A_DEGREE)
    for one, other in STREETS.split():
        length = math.ceil(math.dist(JUNCTIONS[one], JUNCTIONS[other])) + RAMPS.get(one + other, 0)
        graph.add_edges_from([(one, other), (other, one)], length=length)
    return load_network(graph)


class Run:
    """The trip from S to T with the default options, and the prices and penalty that each round was given."""

    def __init__(self, seed):
        self.prices = []
        self.penalties = []
        read = PricedTask.read

        def record_and_read(rounds, samples):
            self.prices.append(rounds.prices.current.copy())
            self.penalties.append(rounds.penalty.value)
            return read(rounds, samples)

        options = Options(seed=seed)
        trip = plan(village(), "node:S", "node:T", options)
        load_kernels()
        with mock.patch.object(PricedTask, "read", record_and_read):
            self.result = solve(trip, options, record=True)
        self.trace = self.result.trace
        [attempt] = self.trace.attempts
        piece = attempt.piece
        self.names = [trip.node_name(junction) for junction in piece.junctions.tolist()]
        self.arcs = [
            (self.names[tail], self.names[head]) for tail, head in zip(piece.tail, piece.head, strict=True)
        ]
        self.costs = dict(zip(self.arcs, piece.cost.tolist(), strict=True))
        self.first_read = [self.arcs[number] for number in self.trace.frames[0].arcs]


def draw_map(axes, title, streets, junctions):
    axes.set_title(title, loc="left")
    axes.set(aspect="equal", xlim=(-100, 620), ylim=(-225, 215))
    axes.set_axis_off()
    axes.fill_betweenx([-225, 215], [228, 262], [258, 292], color="#dcecf7", linewidth=0)
    for one, other in streets:
        axes.plot(*np.transpose([JUNCTIONS[one], JUNCTIONS[other]]), color=GREY, linewidth=3, zorder=1)
    for name in junctions:
        is_end = name in "ST"
        axes.scatter(*JUNCTIONS[name], s=330, color=INK if is_end else "white", edgecolor=INK, zorder=3)
        axes.text(*JUNCTIONS[name], name, color="white" if is_end else INK, ha="center", va="center_baseline")


def draw_arc(axes, arc, colour, *, width=3.5, bend=0.0):
    ends = [JUNCTIONS[name] for name in arc]
    style = {"arrowstyle": "-|>", "mutation_scale": 8 + 4 * width, "connectionstyle": f"arc3,rad={bend}"}
    axes.add_patch(
        FancyArrowPatch(*ends, color=colour, linewidth=width, shrinkA=10, shrinkB=10, zorder=2, **style)
    )


def piece_picture(run):
    figure, (before, after) = plt.subplots(1, 2, figsize=(10, 3.4))
    draw_map(before, f"The village: {len(JUNCTIONS)} junctions", STREETS.split(), JUNCTIONS)
    draw_map(after, f"The piece: {len(run.names)} junctions, {len(run.arcs)} arcs", [], run.names)
    for arc in run.arcs:
        is_two_way = arc[::-1] in run.costs
        draw_arc(after, arc, BLUE, width=1.2, bend=0.12 if is_two_way else 0.0)
        if not is_two_way or arc < arc[::-1]:
            middle = np.mean([JUNCTIONS[name] for name in arc], axis=0)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            after.text(*middle, f"{run.costs[arc]:.0f}", ha="center", va="center", fontsize=9, bbox=box)
    return figure


def q_picture(run):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((*arc, cost) for arc, cost in run.costs.items())
    penalty = round(run.penalties[0])
    model = build_qubo(graph, "S", "T", penalty=penalty)
    size = len(run.arcs)
    matrix = np.full((size, size), np.nan)
    for row, arc in enumerate(run.arcs):
        matrix[row, row] = model.linear[arc]
        for column in range(row + 1, size):
            matrix[row, column] = model.get_quadratic(arc, run.arcs[column], default=np.nan)
    figure, axes = plt.subplots(figsize=(7.4, 6.2))
    limit = 1.7 * np.nanmax(np.abs(matrix))
    axes.imshow(matrix, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    for row, column in np.argwhere(~np.isnan(matrix)):
        axes.text(column, row, f"{matrix[row, column]:.0f}", ha="center", va="center", fontsize=8)
    labels = ["→".join(arc) for arc in run.arcs]
    axes.set_xticks(range(size), labels, rotation=90)
    axes.set_yticks(range(size), labels)
    axes.xaxis.tick_top()
    axes.set_xlabel(f"Q in metres, with α = {penalty} and no prices")
    return figure


def read_picture(run):
    figure, axes = plt.subplots(figsize=(6, 3.8))
    draw_map(axes, "A read from the first round", run.arcs, run.names)
    surplus = dict.fromkeys(run.names, 0) | {"S": -1, "T": 1}
    for tail, head in run.first_read:
        draw_arc(axes, (tail, head), ORANGE)
        surplus[tail] += 1
        surplus[head] -= 1
    for name, amount in surplus.items():
        if amount:
            axes.scatter(*JUNCTIONS[name], s=800, color="none", edgecolor=RED, linewidth=2)
            note = "no way in:\nprice falls" if amount > 0 else "no way out:\nprice rises"
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
            axes.annotate(
                note,
                JUNCTIONS[name],
                (0, -20),
                textcoords="offset points",
                color=RED,
                ha="center",
                va="top",
                bbox=box,
            )
    return figure


def prices_picture(run):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8))
    history = np.array(run.prices)
    history -= history[:, [run.names.index("T")]]
    rounds = np.arange(1, len(history) + 1)
    lines = dict(zip(run.names, history.T, strict=True))
    for name, colour in (("S", INK), ("B", RED), ("E", GREEN), ("T", INK)):
        left.plot(rounds, lines.pop(name), color=colour, marker=".")
        start = history[0, run.names.index(name)]
        left.annotate(name, (1, start), (-13, 0), textcoords="offset points", color=colour, va="center")
    others = left.plot(rounds, np.transpose(list(lines.values())), color=GREY, zorder=1)
    left.legend(others[:1], [", ".join(sorted(lines))], frameon=False, loc="upper left")
    left.set(xlabel="Round", ylabel="Metres above T's price")
    left.margins(x=0.1)
    left.set_title("Prices", loc="left")
    rounds = np.arange(1, len(run.trace.rounds) + 1)
    right.plot(
        rounds,
        [each.best_cost for each in run.trace.rounds],
        "o-",
        markersize=10,
        color=ORANGE,
        label="Best route read",
    )
    right.plot(rounds, [each.bound for each in run.trace.rounds], ".-", color=BLUE, label="Lower bound")
    right.set(xlabel="Round", ylabel="Metres")
    right.set_title("The route and its proof", loc="left")
    right.legend(frameon=False)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.get_major_locator().set_params(integer=True)
    return figure


def route_picture(run):
    figure, axes = plt.subplots(figsize=(6, 3.8))
    annealed = run.result.annealed
    draw_map(axes, f"The route: {annealed.cost:.0f} m", STREETS.split(), JUNCTIONS)
    for route, colour, width, label in (
        (run.result.dijkstra, BLUE, 10, "Dijkstra"),
        (annealed, ORANGE, 4, "Annealed"),
    ):
        axes.plot(
            *np.transpose([JUNCTIONS[name] for name in route.nodes]),
            color=colour,
            linewidth=width,
            label=label,
        )
    axes.legend(frameon=False, loc="upper right")
    return figure


def main(folder):
    # The first round's reads break in several ways. Take the first seed whose recorded read is that of the text.
    run = next(run for run in map(Run, range(100)) if run.first_read == JUMP)
    pictures = {
        "piece": piece_picture,
        "q": q_picture,
        "read": read_picture,
        "prices": prices_picture,
        "route": route_picture,
    }
    for name, draw in pictures.items():
        figure = draw(run)
        figure.tight_layout()
        figure.savefig(folder / f"{name}.png", dpi=100, metadata={"Software": None})
    print(f"The piece has {len(run.names)} junctions and {len(run.arcs)} arcs.")
    print(f"the sum of all costs, here {sum(run.costs.values()):,.0f} m")
    print(f"a small α, here {run.penalties[0]:.0f} m")
    print(f"the bound reaches {run.result.lower_bound:.0f} m")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)

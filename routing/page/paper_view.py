"""The paper's experiment, as a view of the page."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from routing.network.load import load_network
from routing.network.storage.saved import BUNDLED, DEFAULT_TOWN, saved_towns
from routing.page.visits import visit_of
from routing.paper import charts, example, growth, histograms, penalties, tables
from routing.paper.example import PUBLISHED
from routing.paper.tables import Document, Table
from routing.samplers.catalog import SOLVERS
from routing.samplers.chip import leap
from routing.samplers.options import DEFAULT_CAP_SECONDS, TOPOLOGIES
from routing.solve.options import Options
from routing.support.errors import RoutingError

_MOST_READS = 10_000
_FIRST_SAMPLING: dict[str, Any] = {
    "paper_solver": "sa",
    "paper_reads": histograms.READS,
    "paper_seed": 1,
    "paper_chip": TOPOLOGIES[0],
    "paper_qpu": None,  # its last answer
}


def render() -> None:
    st.title("The paper, recomputed")
    st.write(f"After {tables.SOURCE}. {tables.GRAPH}")
    for section in (_matrices, _spectra, _histograms, _growth, _penalties):
        section()


@st.cache_data(show_spinner="Diagonalising the three models…")
def _models() -> Document:
    return {name: example.reproduce(name) for name in PUBLISHED}


@st.cache_data(show_spinner="Sampling…", max_entries=32)
def _sampled(solver: str, reads: int, seed: int, topology: str | None) -> Document:
    """Never for the QPU, whose answers belong to the visitor who paid for them."""
    return histograms.sample_energies(Options(solver=solver, reads=reads, seed=seed, topology=topology))


@st.cache_data(show_spinner="Building models of the town…", max_entries=8)
def _grown(network: str) -> Document:
    return growth.measure_growth(load_network(network))


@st.cache_data(show_spinner="Shrinking the penalty…")
def _swept() -> Document:
    return penalties.sweep()


def _matrices() -> None:
    st.header("Three models of one trip")
    st.write("The Q matrices of Tables 3 to 5. Blue entries reward a choice, and orange ones charge for it.")
    with _errors_as_sentences():
        models = _models()
        for tab, name in zip(st.tabs([each.title for each in PUBLISHED.values()]), PUBLISHED, strict=True):
            with tab:
                st.write(tables.best_route(models[name]))
                with st.container(width=640):
                    _draw(charts.matrix(models[name]))
                st.caption(f"Table {PUBLISHED[name].table}. {_literal(tables.LABELS[name])}.")


def _spectra() -> None:
    st.header("The gap and the time bound τ")
    st.write(
        "The closer the two lowest levels come, the slower a quantum anneal must go. " + tables.CONVENTIONS
    )
    with _errors_as_sentences():
        models = _models()
        _table(tables.comparison(models).transposed())
        st.caption(f"{tables.DIFFERENCES} {tables.resolved(models)}")
        for column, (name, published) in zip(st.columns(len(PUBLISHED)), PUBLISHED.items(), strict=True):
            with column:
                _draw(charts.levels(models[name]), f"{published.title} (Fig. {published.figure})")
        _draw(charts.gaps(models), "The distance between the two levels")
        st.subheader("Is τ long enough?")
        st.write(tables.DYNAMICS)
        _table(tables.dynamics(models))


@st.fragment
def _histograms() -> None:
    st.header("Energies that a solver reads")
    st.write(
        "The hop model, sampled at several anneal lengths, as in Fig. 6. "
        "A route's energy is its cost, so the best route is the lowest energy there can be."
    )
    with _errors_as_sentences(), _kept_with_visit():
        wide, *narrow = st.columns([2, 1, 1])
        solver = wide.selectbox(
            "Solver",
            SOLVERS,
            format_func=lambda name: f"{name}: {SOLVERS[name].description}",
            key="paper_solver",
        )
        reads = narrow[0].number_input("Reads", 1, _MOST_READS, step=100, key="paper_reads")
        seed = narrow[1].number_input("Seed", 0, 2**31, key="paper_seed")
        if solver == "qpu":
            found = _from_qpu(reads, seed)
        else:
            topology = None
            if solver == "qpu-sim":
                topology = st.radio(
                    "Chip", TOPOLOGIES, format_func=str.title, horizontal=True, key="paper_chip"
                )
            found = _sampled(solver, reads, seed, topology)
        if found:
            _show_histograms(found)


@contextmanager
def _kept_with_visit() -> Iterator[None]:
    """Streamlit's state ends with a reload, and the visit of the page around this view does not."""
    name = st.query_params.get("visit")
    kept = visit_of(name).memory.setdefault("paper", {}) if name else {}
    for key, value in (_FIRST_SAMPLING | kept).items():
        st.session_state.setdefault(key, value)
    try:
        yield
    finally:
        kept.update({key: st.session_state[key] for key in _FIRST_SAMPLING if key in st.session_state})


def _from_qpu(reads: int, seed: int) -> Document | None:
    """Only the button submits. Its last answer stays with this visitor."""
    cap = st.number_input(
        "Cap on QPU time, in seconds", 0.01, None, DEFAULT_CAP_SECONDS, 1.0, key="paper_cap"
    )
    options, obstacle = Options(solver="qpu", reads=reads, seed=seed, qpu_time=cap), None
    try:
        leap.require_token()
        histograms.check_cap(options, histograms.qpu_seconds(options))
    except RoutingError as error:
        obstacle = str(error)
    st.info(obstacle or histograms.describe_estimate(options))
    if st.button("Run on the QPU", disabled=bool(obstacle), type="primary", key="paper_run") and not obstacle:
        with st.spinner("Waiting for the QPU…"):
            st.session_state["paper_qpu"] = histograms.sample_energies(options)
    return st.session_state.get("paper_qpu")


def _show_histograms(found: Document) -> None:
    st.caption(_literal(tables.solver(found)))
    for warning in found["warnings"]:
        st.warning(_literal(warning))
    for column, run in zip(st.columns(len(found["runs"])), found["runs"], strict=True):
        with column:
            _draw(charts.histogram(found, run), tables.anneal_name(found, run) if found["unit"] else None)
    _table(tables.reads(found))


@st.fragment
def _growth() -> None:
    st.header("As a town grows")
    st.write(f"Tables 1 and 2, measured on ever larger cuts of a real network. {tables.GROWTH}")
    with _errors_as_sentences():
        names = list(dict.fromkeys([DEFAULT_TOWN, *BUNDLED, *(town.name for town in saved_towns())]))
        grown = _grown(st.selectbox("Town", names, width=320, key="paper_town"))
        left, right = st.columns(2)
        with left:
            _draw(charts.qubits(grown), "Qubits")
        with right:
            _draw(charts.milliseconds(grown), "Time to build a model, or to find the route")
        with st.expander("The figures"):
            for title, table in (("Qubits", tables.qubits), ("Milliseconds", tables.milliseconds)):
                st.caption(title)
                _table(table(grown))


@st.fragment
def _penalties() -> None:
    st.header("Does a smaller penalty help?")
    st.write(f"The paper leaves this open. {tables.PENALTIES}")
    with _errors_as_sentences():
        sweep = _swept()
        st.markdown("\n".join(f"- {finding}" for finding in tables.findings(sweep)))
        prefix = "chip_" if st.toggle("Scale as on a chip", True, key="paper_scaled") else ""
        left, right = st.columns(2)
        with left:
            _draw(charts.penalties(sweep, f"{prefix}gap", "Gap"), "Least gap: wider is better")
        with right:
            _draw(charts.penalties(sweep, f"{prefix}tau", "τ"), "Time bound τ: shorter is better")
        st.caption(
            "A hollow point has a ground state that is not the route. Where wrong states tie for lowest, "
            "the gap is zero and there is no point."
        )
        with st.expander("The figures"):
            _table(tables.penalties(sweep))


def _draw(chart: Any, title: str | None = None) -> None:
    if title:
        st.markdown(f"**{title}**")
    st.altair_chart(chart, width="stretch")


def _table(table: Table) -> None:
    columns = dict(zip(table.headings, zip(*table.rows, strict=True), strict=True))
    figures = {heading: st.column_config.TextColumn(alignment="right") for heading in table.headings[1:]}
    st.dataframe(columns, hide_index=True, column_config=figures, width="content", height="content")


def _literal(text: str) -> str:
    """Keeps Markdown from reading meaning into names and messages."""
    return re.sub(r"([\\*_\[\]<>$~:@#])", r"\\\1", text)


@contextmanager
def _errors_as_sentences() -> Iterator[None]:
    try:
        yield
    except RoutingError as error:
        st.error(_literal(str(error)))

"""Runs minorminer as a script, with JSON in and out. It holds the GIL, which would freeze the page."""

import json
import sys

if __name__ == "__main__":
    import minorminer
    import networkx as nx

    job = json.load(sys.stdin)
    model = nx.empty_graph(job["size"])
    model.add_edges_from(job["model"])
    start = {variable: [qubit] for variable, qubit in enumerate(job["start"])}
    chains = minorminer.find_embedding(
        model,
        job["chip"],
        initial_chains=start,
        random_seed=1,
        timeout=job["seconds"],
        tries=2,
        chainlength_patience=3,
    )
    json.dump([sorted(chains[variable]) for variable in model] if chains else [], sys.stdout)

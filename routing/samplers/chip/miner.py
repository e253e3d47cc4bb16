"""Runs minorminer as a script, with JSON in and out. It holds the GIL, which would freeze the page."""

import json
import sys

if __name__ == "__main__":
    import minorminer
    import networkx as nx

    job = json.load(sys.stdin)
    model = nx.empty_graph(job["size"])
    model.add_edges_from(job["model"])
    chains = minorminer.find_embedding(
        model, job["chip"], random_seed=1, timeout=job["seconds"], **job["effort"]
    )
    print(json.dumps([sorted(chains[variable]) for variable in model] if chains else []))

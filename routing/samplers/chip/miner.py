"""Runs minorminer as a script: a line of JSON in, a line out. It holds the GIL, which would freeze the page."""

import json
import sys

if __name__ == "__main__":
    import minorminer
    import networkx as nx

    for line in sys.stdin:
        job = json.loads(line)
        model = nx.empty_graph(job["size"])
        model.add_edges_from(job["model"])
        chains = minorminer.find_embedding(
            model,
            job["chip"],
            initial_chains={variable: chain for variable, chain in enumerate(job["start"]) if chain},
            random_seed=1,
            timeout=job["seconds"],
            **job["effort"],
        )
        print(json.dumps([sorted(chains[variable]) for variable in model] if chains else []), flush=True)

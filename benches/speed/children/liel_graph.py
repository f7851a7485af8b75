"""Loads a graph into liel and times its walks and lookups."""

import json
import sys
import time

import liel

# A commit must fit liel's 4 MiB log, and these are near the most that do.
NODES_PER_COMMIT = 15_000
EDGES_PER_COMMIT = 3_000

request = json.load(sys.stdin)


def batches(items, size):
    return (items[at : at + size] for at in range(0, len(items), size))


def each(inputs, work, ids_of):
    times, found = [], []
    for item in inputs:
        start = time.perf_counter()
        answer = work(item)
        times.append(1000 * (time.perf_counter() - start))
        found.append(ids_of(answer))
    return {"times": times, "found": found}


start = time.perf_counter()
graph = liel.open(request["path"])
for batch in batches(request["nodes"], NODES_PER_COMMIT):
    with graph.transaction():
        for node in batch:
            graph.add_node(["Synset"], **node)
for batch in batches(request["edges"], EDGES_PER_COMMIT):
    with graph.transaction():
        for source, label, target in batch:
            graph.add_edge(source, label, target)
load_ms = 1000 * (time.perf_counter() - start)


def ids(nodes):
    return [node.id for node in nodes or []]


def walk(start):
    return graph.bfs(start, 3)


def find(key):
    return graph.nodes().label("Synset").where_(lambda node: node["key"] == key).fetch()


for start in request["warmUps"]:
    walk(start)
answer = {
    "loadMs": load_ms,
    "walks": each(request["starts"], walk, lambda visits: [node.id for node, _ in visits]),
    "paths": each(request["pairs"], lambda pair: graph.shortest_path(*pair), ids),
    "lookups": each(request["keys"], find, ids),
}
graph.close()
json.dump(answer, sys.stdout)

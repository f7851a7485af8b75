"""Answers for liel: reads a list of cases as JSON, and prints what liel 0.8.0 makes of each."""

import contextlib
import io
import json
import sys

import liel
from liel.cli.__main__ import main


def build(path, graph):
    with liel.open(path) as db:
        for node in graph["nodes"]:
            db.add_node(node["labels"], **node["properties"])
        for edge in graph["edges"]:
            db.add_edge(edge["from"], edge["label"], edge["to"], **edge["properties"])
        for edge in graph["deletedEdges"]:
            db.delete_edge(edge)
        for node in graph["deletedNodes"]:
            db.delete_node(node)
        db.commit()


def walks(path):
    def ids(records):
        return None if records is None else [record.id for record in records]

    with liel.open(path) as db:
        nodes = ids(db.all_nodes())
        return [
            {
                "edges": [ids(db.out_edges(start)), ids(db.in_edges(start))],
                "neighbors": [ids(db.neighbors(start, direction=way)) for way in ("out", "in", "both")],
                "bfs": [[node.id, depth] for node, depth in db.bfs(start, 3)],
                "dfs": [[node.id, depth] for node, depth in db.dfs(start, 3)],
                "paths": [ids(db.shortest_path(start, goal, label)) for goal in nodes for label in (None, "R")],
            }
            for start in nodes
        ]


def command(args):
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="")
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        main(args)
    output.seek(0)
    return output.read()


def extend(path):
    with liel.open(path) as db:
        node = db.add_node(["Later"], text="added by liel")
        db.add_edge(node, "R", node)
        db.commit()


def answer(case):
    for path, graph in case["build"].items():
        build(path, graph)
    result = {
        "walks": [walks(path) for path in case["walk"]],
        "commands": [command(args) for args in case["commands"]],
    }
    extend(case["extend"])
    return result


print(json.dumps([answer(case) for case in json.load(sys.stdin.buffer)]))

"""Times `recall` in the Python package locidb, with every vector given."""

import json
import sys
import time

import numpy
from locidb import LociDB

request = json.load(sys.stdin)
texts, stored = request["texts"], request["stored"]
vectors = numpy.fromfile(request["vectors"], dtype="<f4").reshape(len(texts), -1)


class GivenVector:
    """Stands in for the model."""

    vector = None

    def embed(self, _text):
        return self.vector


db = LociDB(request["path"])
db._indexer = given = GivenVector()
# Loading is not timed, so it need not be durable.
db._store._conn.execute("PRAGMA synchronous = OFF")
rows = {}
for row in range(stored):
    given.vector = vectors[row].tolist()
    rows[db.memorize(texts[row]).id] = row
db._store._conn.execute("PRAGMA synchronous = FULL")

times, found = [], []
for row in range(stored, len(texts)):
    given.vector = vectors[row].tolist()
    start = time.perf_counter()
    hits = db.recall(texts[row], top_k=10)
    times.append(1000 * (time.perf_counter() - start))
    found.append([rows[hit["node"].id] for hit in hits])
db.close()
json.dump({"times": times, "found": found}, sys.stdout)

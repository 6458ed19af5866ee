import csv
import json
import sys

import pytest
from conftest import ROOT, run_hvq

SCAN = """
import numpy as np
from hvq.external import serve

class Scan:
    def fit(self, data):
        print("this line must not reach the harness")
        self.data = data

    def search(self, query, weights, k, ef):
        apart = [w * np.linalg.norm(self.data.vectors[name] - query[name], axis=1) / self.data.max[name]
                 for name, w in weights.items()]
        return np.argsort(sum(apart))[:k]

serve(Scan)
"""


@pytest.mark.parametrize("vectors, weighing", [(2, "alpha = [[0.2, 0.8]]"), (3, 'weights = ["uniform"]')])
def test_a_class_becomes_a_method_under_both_protocols(vectors, weighing, tmp_path):
    (tmp_path / "mine.toml").write_text(f"""
{weighing}
ef = [200]
repeats = 1
[[dataset]]
name = "embedding"
size = 400
queries = 40
dim = 16
vectors = {vectors}
[[method]]
name = "external"
label = "scan"
command = {json.dumps([sys.executable, "-c", SCAN])}
[[method]]
name = "external"
label = "faiss"
command = {json.dumps([sys.executable, str(ROOT / "peers/faiss/merging.py")])}
""")
    run_hvq("run", "mine.toml", cwd=tmp_path)
    with open(tmp_path / "results/mine/points.csv") as points:
        recalls = {point["label"]: float(point["recall"]) for point in csv.DictReader(points)}
    assert recalls["scan"] == 1 and recalls["faiss"] > 0.98

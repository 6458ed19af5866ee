import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hvq

ROOT = Path(__file__).resolve().parents[2]
WEIGHTS = {"image": 0.7, "where": 0.3}


def draw(n, seed=0):
    rng = np.random.default_rng(seed)
    axes = np.random.default_rng(99).normal(size=(6, 64))
    return {"image": (rng.normal(size=(n, 6)) @ axes).astype("f4"), "where": rng.uniform(0, 1, (n, 2)).astype("f4")}


def scan(index, objects, queries, weights):
    """Returns the distance from every query to every object, in float64."""
    total = 0
    for name, field in index.info().fields.items():
        apart = np.linalg.norm(queries[name][:, None].astype("f8") - objects[name][None], axis=2) / field.max
        total = total + np.reshape(weights[name], (-1, 1)) * np.nan_to_num(apart, nan=1)
    return total / np.reshape(sum(weights.values()), (-1, 1))


def run_python(code, *arguments):
    """Runs code in another interpreter, where a crash or a hang is a failure of one test."""
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_hvq(*arguments, cwd=None):
    done = subprocess.run([ROOT / "bin/hvq", *arguments], capture_output=True, text=True, cwd=cwd, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def objects():
    return draw(500)


@pytest.fixture
def queries():
    return draw(20, 1)


@pytest.fixture
def index(objects):
    with hvq.build(objects, keys=[f"sku-{i}" for i in range(500)], m=16, ef_construction=60) as built:
        yield built

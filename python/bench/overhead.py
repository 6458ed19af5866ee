"""Times searches from Python in turns with the same searches from Go. make bench-python runs it."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import hvq

BIN = Path(__file__).resolve().parents[2] / "bin"
EF, ROUNDS = 40, 31


def fvecs(path: Path) -> NDArray[np.float32]:
    return np.fromfile(path, "<f4").reshape(-1, 513)[:, 1:].copy()


def compare(folder: Path) -> None:
    subprocess.run([BIN / "hvq", "dataset", "export", "embedding", folder, "--size", "30000"], check=True, stdout=sys.stderr)
    hvq.build({name: fvecs(folder / f"base_{name}.fvecs") for name in "es"}).save(folder / "index")
    index, weights = hvq.open(folder / "index"), {"e": 0.5, "s": 0.5}
    batch = {name: fvecs(folder / f"query_{name}.fvecs") for name in "es"}
    singles = [{"e": e, "s": s} for e, s in zip(batch["e"], batch["s"])]

    def in_python(as_batch: bool) -> float:
        start = time.perf_counter()
        for queries in [batch] if as_batch else singles:
            index.search(queries, weights, ef=EF, threads=1)
        return (time.perf_counter() - start) / len(singles)

    with subprocess.Popen([BIN / "searchloop", folder, str(EF)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as go:
        def in_go() -> float:
            assert go.stdin and go.stdout
            go.stdin.write(b"\n")
            return float(go.stdout.readline())
        # The first pass of each turn fills the processor's cache.
        rounds = [([in_go(), in_go()][1], [in_python(True), in_python(True)][1], in_python(False)) for _ in range(ROUNDS)]
    print(f"Go: {1e6 * statistics.median(g for g, _, _ in rounds):.1f} µs a query")
    print(f"a batch from Python: {statistics.median(g / b for g, b, _ in rounds):.3f} of its QPS")
    print(f"single queries from Python: {1e6 * statistics.median(s - g for g, _, s in rounds):.1f} µs more")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        compare(Path(name))

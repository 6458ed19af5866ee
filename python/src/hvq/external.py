"""Turns a class with fit and search into an external method of the harness, under both protocols."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol, TextIO

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Data:
    """What a method is built on. The distance of an object is the sum of weight × distance / max over its vectors."""

    vectors: dict[str, Floats]  # an object's id is its row; a row of NaN is an absent vector
    metrics: dict[str, str]
    max: dict[str, float]  # a vector with 0 counts as 0
    weights: dict[str, float]  # to build at, for a method that needs some
    m: int  # this and ef_construction are 0 unless the config sets them
    ef_construction: int
    threads: int
    seed: int
    params: dict[str, str]  # all keys of the request, with those of the config's params


class Method(Protocol):
    """It may also have the attribute index_bytes, and search_batch(queries, weights, k, ef, threads).

    That takes a row of each array for each query, and then answers in place of search.
    """

    def fit(self, data: Data) -> None: ...

    def search(self, query: dict[str, Floats], weights: dict[str, float], k: int, ef: int) -> Iterable[int]: ...


def serve(make: Callable[[], Method]) -> None:
    """Answers the harness on the standard streams. Whatever the method prints goes to standard error."""
    sys.stdout.flush()
    with open(os.dup(1), "w", encoding="utf-8") as out:
        os.dup2(2, 1)
        try:
            _serve(make(), (os.fsdecode(line).rstrip("\n") for line in sys.stdin.buffer), out)
        except Exception as error:
            traceback.print_exc()
            print("error", *f"{type(error).__name__}: {error}".split(), file=out, flush=True)
            sys.exit(1)


def _serve(method: Method, lines: Iterator[str], out: TextIO) -> None:
    settings = {key: value for key, _, value in (line.partition(" ") for line in iter(lines.__next__, "build"))}
    if settings["protocol"] == "2":
        print("protocol 2", file=out, flush=True)
    data, queries = _read(settings)
    start = time.perf_counter()
    method.fit(data)
    seconds = time.perf_counter() - start
    if "ranges" in settings:
        print("ranges", file=out)
    print("built", seconds, int(getattr(method, "index_bytes", 0)), 0, file=out, flush=True)
    for line in lines:
        request, *fields = line.split()
        first = int(fields.pop(0)) if request == "range" else 0
        k, ef, threads = map(int, fields[:3])
        given = np.array(fields[3:], np.float64)
        table = np.stack([given, 1 - given]) if settings["protocol"] == "1" else given.reshape(-1, len(queries)).T
        rows = {name: values[first:first + table.shape[1]] for name, values in queries.items()}
        results, seconds = _pass(method, rows, dict(zip(queries, table)), k, ef, threads)
        for latency, ids in results:
            print("result", latency, 0, *[int(i) for i in ids if i >= 0][:k], file=out)
        print("done", seconds, file=out, flush=True)


def _read(settings: dict[str, str]) -> tuple[Data, dict[str, Floats]]:
    if settings["protocol"] == "1":
        alpha = float(settings["alpha"])
        suffixes, weights = {"e": "e", "s": "s"}, [alpha, 1 - alpha]
    else:
        suffixes = {settings[f"name_{i}"]: str(i) for i in range(int(settings["vectors"]))}
        weights = [float(weight) for weight in settings["weights"].split()]
    data = Data(
        vectors={name: _fvecs(settings[f"base_{i}"]) for name, i in suffixes.items()},
        metrics={name: settings.get(f"metric_{i}", "euclidean") for name, i in suffixes.items()},
        max={name: float(settings.get(f"max_{i}") or settings[f"{i}_max"]) for name, i in suffixes.items()},
        weights=dict(zip(suffixes, weights)), m=int(settings["m"]), ef_construction=int(settings["ef_construction"]),
        threads=int(settings["threads"]), seed=int(settings["seed"]), params=settings)
    return data, {name: _fvecs(settings[f"query_{i}"]) for name, i in suffixes.items()}


def _fvecs(path: str) -> Floats:
    words = np.memmap(path, "<f4", "r")
    return np.array(words.reshape(-1, 1 + int(words[:1].view("<i4")[0]))[:, 1:], np.float32, order="C")


def _pass(method: Method, queries: dict[str, Floats], weights: dict[str, NDArray[np.float64]],
          k: int, ef: int, threads: int) -> tuple[Sequence[tuple[float, Iterable[int]]], float]:
    """Returns each query's latency and ids, and the time of all. A batch gives every query the mean latency."""
    count = len(next(iter(weights.values())))
    if search_batch := getattr(method, "search_batch", None):
        start = time.perf_counter()
        found = search_batch(queries, weights, k, ef, threads)
        seconds = time.perf_counter() - start
        return [(seconds / count, ids) for ids in found], seconds

    def timed(query: dict[str, Floats], its_weights: dict[str, float]) -> tuple[float, Iterable[int]]:
        begun = time.perf_counter()
        ids = method.search(query, its_weights, k, ef)
        listed = list(ids) if isinstance(ids, Iterator) else ids  # a generator does its work only now
        return time.perf_counter() - begun, listed

    each_query = [{name: rows[i] for name, rows in queries.items()} for i in range(count)]
    each_weights = [{name: float(column[i]) for name, column in weights.items()} for i in range(count)]
    with ThreadPoolExecutor(threads) as pool:
        start = time.perf_counter()
        results = list(pool.map(timed, each_query, each_weights) if threads > 1 else map(timed, each_query, each_weights))
        return results, time.perf_counter() - start

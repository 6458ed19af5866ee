"""An index of one vector with the methods that ann-benchmarks and VIBE call."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._index import Index, build

_METRICS = {"euclidean": "euclidean", "angular": "cosine", "cosine": "cosine", "normalized": "cosine", "ip": "dot", "dot": "dot"}


class HVQ:
    """Takes the name of a metric, and arguments of hvq.build such as m and ef_construction, in a dict or by keyword."""

    def __init__(self, metric: str, method_param: Mapping[str, Any] | None = None, **options: Any) -> None:
        if metric not in _METRICS:
            raise InputError(f"the metric is {metric!r}; use one of {', '.join(_METRICS)}")
        self._metric, self._options, self._ef = _METRICS[metric], {**(method_param or {}), **options}, 100
        self._index: Index | None = None
        self._results: list[NDArray[np.int64]] = []

    @property
    def index(self) -> Index:
        if self._index is None:
            raise RuntimeError("call fit first")
        return self._index

    def fit(self, vectors: ArrayLike) -> None:
        # Some of their data sets hold zero vectors, which have no cosine.
        optional = ["v"] if self._metric == "cosine" else []
        self._index = build(vectors, metrics=self._metric, optional=optional, **self._options)

    def set_query_arguments(self, ef: int) -> None:
        self._ef = ef

    def query(self, vector: ArrayLike, n: int) -> NDArray[np.int64]:
        return self.index.search(vector, None, n, self._ef, ids_only=True).ids.view(np.int64)

    def batch_query(self, vectors: ArrayLike, n: int) -> None:
        self._results = list(self.index.search(vectors, None, n, self._ef, ids_only=True).ids.view(np.int64))

    def get_batch_results(self) -> list[NDArray[np.int64]]:
        return self._results

    def get_memory_usage(self) -> float:
        """Returns the kibibytes of the index, with its vectors."""
        if self._index is None:
            return 0
        about = self._index.info()
        return (about.graph_bytes + about.code_bytes + about.vector_bytes) / 1024

    def get_additional(self) -> dict[str, Any]:
        return {}

    def done(self) -> None:
        if self._index is not None:
            self._index.close()

    def __str__(self) -> str:
        return f"hvq({', '.join(f'{key}={value}' for key, value in {**self._options, 'ef': self._ef}.items())})"

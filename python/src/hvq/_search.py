"""Searches, which bypass JSON: the library reads the queries and writes the hits where they lie."""

import struct
import weakref
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats, IDs, address, finite, floats, id_list, key_text, reals, whole
from ._errors import InputError

NO_ID = 2**64 - 1
"""Fills up the ids of a query that has fewer hits than another of its batch."""

_SEARCH, _TERM = struct.Struct("2Q8qd5Q"), struct.Struct("2q2Qd")  # as in libhvq/main.go
_MOST = 2**20  # of k and ef


class Filter:
    """The ids that a search may return, prepared once for any number of searches."""

    def __init__(self, ids: IDs) -> None:
        self._handle: int = _native.call("filter", IDs=id_list(ids))["Handle"]
        weakref.finalize(self, _native.drop, "drop filter", self._handle)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a filter cannot be copied or pickled; make another of the same ids")


class Hits:
    """What a search has found, nearest first: a row for each query, or one row without that axis for a 1-D query.

    There are as many columns as the most hits of any query. A row with fewer, as ``counts`` tells, ends in the id
    ``NO_ID``, the distance infinity and the key None.
    """

    def __init__(self, ids: NDArray[np.uint64], distances: Floats, counts: NDArray[np.int64],
                 parts: dict[str, Floats] | None, keys: bytes) -> None:
        self.ids, self.distances, self.counts = ids, distances, counts
        self.parts = parts
        """The normalised distance in each vector, if the search asked for those."""
        self._keys = keys

    @cached_property
    def keys(self) -> NDArray[np.object_] | None:
        """Strings in the shape of ``ids``, or None if the hits have no keys."""
        if not self._keys and self.ids.size:
            return None
        found, at = [], 0
        while at < len(self._keys):
            end = at + 4 + int.from_bytes(self._keys[at:at + 4], "little")
            found.append(key_text(self._keys[at + 4:end]))
            at = end
        keys = np.full(self.ids.shape, None, object)
        keys[np.arange(self.ids.shape[-1]) < self.counts[..., None]] = found
        return keys

    def __repr__(self) -> str:
        return f"Hits(ids={self.ids!r}, distances={self.distances!r})"


class Queries:
    """The vectors and weights of a search, packed for the library."""

    def __init__(self, places: Mapping[str, int], vectors: Mapping[str, ArrayLike], weights: Mapping[str, ArrayLike] | None,
                 stored: NDArray[np.uint64] | None = None) -> None:
        if weights is None and len(vectors) == 1:
            weights = dict.fromkeys(vectors, 1.0)
        if not isinstance(weights, (dict, Mapping)) or not weights:
            raise InputError(f"say how much each vector counts, as in weights={dict.fromkeys(vectors or places, 1)}")
        self.stored, self.names = stored, list({**vectors, **weights})
        self.shape: tuple[int, ...] | None = None if stored is None else stored.shape
        self.terms = b""
        self._held: list[NDArray[Any]] = []  # the library has only their addresses
        arrays = {name: self._rows(name, values) for name, values in vectors.items()}
        for name in self.names:
            if name not in places:
                raise InputError(f"the index has no vector {name!r}; it has {', '.join(places)}")
            array, weight = arrays.get(name), weights.get(name, 0.0)
            dim = 0 if array is None else array.shape[-1]
            if isinstance(weight, (float, int)):
                self.terms += _TERM.pack(places[name], dim, address(array), 0, weight)
            else:
                self.terms += _TERM.pack(places[name], dim, address(array), address(self._weights(name, weight)), 0)

    def _rows(self, name: str, values: ArrayLike) -> Floats:
        array = floats(name, values)
        shape = array.shape
        if not 1 <= len(shape) <= 2 or shape[-1] == 0:
            raise InputError(f"{name} has the shape {shape}; give one vector, or a row for each query")
        if self.shape is not None and shape[:-1] != self.shape:
            raise InputError(f"{name} has the shape {shape}, but the other vectors ask for {(*self.shape, shape[-1])}")
        self.shape = shape[:-1]
        self._held.append(array)
        return array

    def _weights(self, name: str, weight: ArrayLike) -> NDArray[np.float64]:
        given = reals(f"the weight of {name}", weight)
        if given.shape not in ((), self.shape):
            raise InputError(f"the weights of {name} have the shape {given.shape}; give one number, or one for each query")
        each = np.full(self.shape or (), given, np.float64)
        self._held.append(each)
        return each

    def search(self, index: int, k: int, ef: int, allow: Filter | None, exact: bool, max_distance: float | None,
               ids_only: bool, with_parts: bool, threads: int) -> Hits:
        shape = self.shape
        if shape is None:
            raise InputError("the query has no vectors")
        k, ef, threads = whole("k", k, 1, _MOST), whole("ef", ef, 1, _MOST), whole("threads", threads, 0, 4096)
        if with_parts and ids_only:
            raise InputError("ids_only leaves out the parts; ask for one or the other")
        radius = 0.0 if max_distance is None else finite("max_distance", max_distance) or 1e-45  # to the library, 0 is none
        count = shape[0] if shape else 1
        ids, distances, counts = np.empty((*shape, k), np.uint64), np.empty((*shape, k), np.float32), np.empty(shape, np.int64)
        parts = np.empty((len(self.names), *shape, k), np.float32) if with_parts else None
        done, keys = 0, []
        while done < count:
            message = _native.library().hvq_search(_SEARCH.pack(
                index, allow._handle if allow else 0, done, count, k, ef, threads, bool(exact), bool(ids_only), len(self.names),
                radius, address(self.stored), address(counts), address(ids), address(distances), address(parts)) + self.terms)
            if message is None:
                break
            done, content = _native.take(message)
            if done < 0:
                _native.decode(content)
            keys.append(content)
        if (counts.min(initial=k) if shape else counts.item()) < k:
            ids, distances = _padded(ids, counts, NO_ID), _padded(distances, counts, np.inf)
            parts = None if parts is None else _padded(parts, counts, np.inf)
        return Hits(ids, distances, counts, None if parts is None else dict(zip(self.names, parts)), b"".join(keys))


def _padded(values: NDArray[Any], counts: NDArray[np.int64], filler: float) -> NDArray[Any]:
    kept = values[..., :counts.max()].copy()
    kept[..., np.arange(kept.shape[-1]) >= counts[..., None]] = filler
    return kept

"""Feeds the objects of a build or an add to the library, a few megabytes at a time."""

import itertools
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import IDs, Keys, floats, id_list, key_list, reals
from ._errors import InputError, ScaleWarning

Vectors = Mapping[str, ArrayLike] | ArrayLike
Progress = bool | Callable[[int, int], None]


@dataclass(frozen=True)
class Batch:
    """Some objects of a build or an add that takes them in batches, with their own ids or keys."""

    vectors: Vectors
    ids: IDs | None = None
    keys: Keys | None = None


Objects = Vectors | Batch | Iterable[Vectors | Batch]


def by_name(vectors: Vectors, names: Sequence[str]) -> Mapping[str, ArrayLike]:
    """A bare array stands for the only vector."""
    if type(vectors) is dict or isinstance(vectors, Mapping):
        return vectors
    if len(names) != 1:
        raise InputError(f"the index has the vectors {', '.join(names)}; give a dict of arrays by those names")
    return {names[0]: vectors}


class _Table:
    """One checked batch. Its arrays are read only a slice at a time, since they may exceed memory."""

    def __init__(self, batch: Vectors | Batch, names: Sequence[str]) -> None:
        batch = batch if isinstance(batch, Batch) else Batch(batch)
        self.columns: dict[str, Any] = {}
        for name, values in by_name(batch.vectors, names).items():
            if not isinstance(name, str):
                raise TypeError(f"a vector is named {name!r}; use a string")
            column: Any = values if hasattr(values, "shape") else reals(name, values)
            if len(column.shape) != 2 or column.shape[1] == 0:
                raise InputError(f"{name} has the shape {tuple(column.shape)}; give a row of values for each object")
            self.columns[name] = column
        counts = {name: int(column.shape[0]) for name, column in self.columns.items()}
        if len(set(counts.values())) != 1:
            raise InputError(f"the numbers of rows are {counts}; give at least one vector, and the same number for each")
        self.rows = max(counts.values())
        self.labels = _labels(batch.ids, batch.keys)


def _labels(ids: IDs | None, keys: Keys | None) -> dict[str, Sequence[int | bytes]]:
    labels: dict[str, Sequence[int | bytes]] = {}
    if ids is not None:
        labels["IDs"] = id_list(ids)
    if keys is not None:
        labels["Keys"] = key_list(keys)
    return labels


def _check_labels(labels: Mapping[str, Sequence[int | bytes]], rows: int) -> None:
    for kind, values in labels.items():
        if len(values) != rows:
            raise InputError(f"{len(values)} {kind.lower()} for {rows} rows; give one for each")


class Feed:
    """The objects of one write."""

    def __init__(self, objects: Any, names: Sequence[str], ids: IDs | None, keys: Keys | None) -> None:
        listed = isinstance(objects, (list, tuple)) and objects and (
            isinstance(objects[0], (Mapping, Batch)) or np.ndim(objects[0]) == 2)
        many = listed or isinstance(objects, Iterator)
        self._tables = (_Table(batch, names) for batch in (objects if many else [objects]))
        self._first = list(itertools.islice(self._tables, 1))
        self._labels = _labels(ids, keys)
        self.names = [name for table in self._first for name in table.columns]
        self.rows = max(map(len, self._labels.values()), default=0) if many else self._first[0].rows
        _check_labels(self._labels, self.rows)

    def _answers(self, task: _native.Task) -> Iterator[_native.Reply]:
        """Gives the task one piece after another, and then the end."""
        before = 0
        for table in itertools.chain(self._first, self._tables):
            _check_labels(table.labels, table.rows)
            if table.labels.keys() & self._labels.keys():
                raise InputError("ids or keys are given both for a batch and for all objects")
            step = max(1, 2**19 // sum(int(column.shape[1]) for column in table.columns.values()))
            for start in range(0, max(table.rows, 1), step):
                end = min(start + step, table.rows)
                parts = {name: floats(name, column[start:end]) for name, column in table.columns.items()}
                yield task.answer(
                    np.concatenate([part.ravel() for part in parts.values()]),
                    Columns=[{"Name": name, "Rows": len(part), "Dim": part.shape[1]} for name, part in parts.items()],
                    **{kind: values[start:end] for kind, values in table.labels.items()},
                    **{kind: values[before + start:before + end] for kind, values in self._labels.items()})
            before += table.rows
        _check_labels(self._labels, before)
        yield task.answer()

    def serve(self, task: _native.Task, label: str, progress: Progress) -> _native.Reply:
        """Answers a task until it ends, and returns its result."""
        bar = _Bar(label)
        report = progress if callable(progress) else bar.set if progress else None
        answers, reply = self._answers(task), task.poll()
        try:
            while "Event" in (reply := task.wait(reply, report)):
                if reply["Event"] == "warning":
                    warnings.warn(_warning(reply["Warning"]), stacklevel=3)
                    reply = task.answer()
                else:
                    reply = next(answers)
        finally:
            bar.close()
        return reply


def _warning(found: _native.Reply) -> ScaleWarning:
    warning = ScaleWarning(found["Message"])
    warning.kind, warning.vector, warning.normaliser = found["Kind"], found["Vector"], found["Normaliser"] or None
    warning.rows, warning.columns = found["Rows"] or [], found["Columns"] or []
    return warning


class _Bar:
    """Shows on standard error how far a write is, once it has taken two seconds."""

    def __init__(self, label: str) -> None:
        self._label, self._due = label, time.monotonic() + 2
        self._in_place = sys.stderr is not None and sys.stderr.isatty()
        self._shown = False

    def set(self, done: int, total: int) -> None:
        if time.monotonic() < self._due or sys.stderr is None:
            return
        self._due, self._shown = time.monotonic() + (0.2 if self._in_place else 10), True
        print(f"hvq: {self._label}: {100 * done // total} % of {total:,} objects",
              end="\r" if self._in_place else "\n", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._shown and self._in_place:
            print("\x1b[K", end="", file=sys.stderr, flush=True)

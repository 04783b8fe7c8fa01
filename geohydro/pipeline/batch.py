"""Many designs in one go: several projects, or variants of one, in local processes or on a Dask cluster."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

from geohydro import __version__
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields.results import SEVERITIES
from geohydro.locale import Reader, current_reader, reading
from geohydro.pipeline.child_process import Failed, call_apart
from geohydro.pipeline.design import compute, given_settings, prepared, run
from geohydro.progress import Progress, silent
from geohydro.project.result_tables import tabulate
from geohydro.settings.resolve import assignment, overlay

_WAIT_S = 10


@dataclass(frozen=True)
class Task:
    """One design. A `variant`, the varied settings as they were typed, is worked out and not written."""

    file: Path
    given: Mapping[str, Any]
    copy: Path | None = None
    variant: Mapping[str, str] = field(default_factory=dict)
    folder: Path = field(default_factory=Path.cwd)
    """That from which the files are named; a worker has another."""
    version: str = __version__
    reader: Reader = field(default_factory=current_reader)
    """Who reads its messages. A worker's own environment may name another language."""


@dataclass(frozen=True)
class TaskResult:
    status: Literal["designed", "refused", "failed"]
    problems: Sequence[Problem] = ()
    system: str | None = None
    summary: Sequence[dict[Any, Any]] = ()
    """The rows of `gh_summary`."""
    findings: Mapping[str, int] = field(default_factory=dict)


def file_tasks(files: Sequence[Path], given: Mapping[str, Any], folder: Path | None = None) -> list[Task]:
    """One design of each file, however often it is named: in place, or as a copy of the same name in `folder`."""
    distinct: dict[Path, Path] = {}
    for file in files:
        distinct.setdefault(file.resolve(), file)
    if folder is None:
        return [Task(file, given) for file in distinct.values()]
    if folder.is_file() or folder.suffix.casefold() == ".gpkg":
        raise refusal("The copies of several projects need a folder.", "Name one with -o.", folder)
    for name, count in Counter(file.name.casefold() for file in distinct.values()).items():
        if count > 1:
            message = f"{count} of the projects are named {name}, so one copy would replace another."
            raise refusal(message, "Rename them, or design them into separate folders.", folder)
    return [Task(file, given, folder / file.name) for file in distinct.values()]


def variant_tasks(file: Path, given: Mapping[str, Any], varied: Sequence[str]) -> list[Task]:
    """A design for every combination of the values in each `KEY=A,B,C`."""
    choices: dict[str, list[str]] = {}
    for text in varied:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise refusal(f"{text!r} gives no values to compare.", "Write KEY=A,B,C: irrigation.quality=0.95,0.99.")
        choices[key] = list(dict.fromkeys([*choices.get(key, ()), *_listed(values)]))
    tasks = []
    for chosen in product(*choices.values()):
        variant = dict(zip(choices, chosen, strict=True))
        own = given_settings(settings=dict(assignment(f"{key}={value}") for key, value in variant.items()))
        tasks.append(Task(file, overlay(given, own), variant=variant))
    return tasks


def _listed(values: str) -> list[str]:
    """Values between the commas that are in no brackets or quotes: `["PE","GRP"],["PVC"]` holds two."""
    found, start, depth = [], 0, 0
    for mark in re.finditer(r""""[^"]*"|'[^']*'|[][{},]""", values):
        depth += (mark[0] in ("[", "{")) - (mark[0] in ("]", "}"))
        if mark[0] == "," and not depth:
            found.append(values[start : mark.start()].strip())
            start = mark.end()
    return [*found, values[start:].strip()]


def _attempt(task: Task) -> TaskResult:
    with reading(task.reader):
        return _design(task)


def _design(task: Task) -> TaskResult:
    path = task.folder / task.file
    try:
        if task.version != __version__:
            message = f"The worker has geohydro {__version__}, and this is {task.version}."
            raise refusal(message, "Install the same version on every machine.", path)
        if task.variant:
            with prepared(path, task.given) as job:
                project, tables = job.project, tabulate(compute(job), job.inputs.settings.system)
        else:
            project, tables = run(path, task.given, task.copy and task.folder / task.copy)
    except InputError as error:
        named = {str(path): str(task.file)}
        return TaskResult("refused", [replace(one, file=named.get(one.file or "", one.file)) for one in error.problems])
    counts = {severity: int((tables["gh_findings"]["severity"] == severity).sum()) for severity in SEVERITIES}
    return TaskResult("designed", (), project.setup.settings.system, tables["gh_summary"].to_dict("records"), counts)


def _guarded(task: Task) -> TaskResult:
    """In a process of its own on Dask too, which would otherwise try a crashing task on one worker after another."""
    try:
        return call_apart(_attempt, task)
    except (Failed, OSError) as error:
        return _failed(task, str(error))


def _failed(task: Task, why: str) -> TaskResult:
    remedy = "Design it alone to see more, and check the free memory."
    return TaskResult("failed", [Problem(f"The design stopped ({why}).", remedy, str(task.file))])


def run_all(
    tasks: Sequence[Task], jobs: int = 1, scheduler: str | None = None, progress: Progress = silent
) -> list[TaskResult]:
    """The outcome of each task, from `jobs` local processes or from the cluster of a Dask `scheduler`."""
    outcomes: dict[int, TaskResult] = {}
    progress(f"0 of {len(tasks)}", 0.0)
    for number, outcome in _locally(tasks, jobs) if scheduler is None else _on_dask(tasks, scheduler):
        outcomes[number] = outcome
        progress(f"{len(outcomes)} of {len(tasks)}", len(outcomes) / len(tasks))
    return [outcomes[number] for number in range(len(tasks))]


def _locally(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[int, TaskResult]]:
    pool = ThreadPoolExecutor(jobs)
    try:
        numbers = {pool.submit(_guarded, task): number for number, task in enumerate(tasks)}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_dask(tasks: Sequence[Task], address: str) -> Iterator[tuple[int, TaskResult]]:
    with _client(address) as client:
        from distributed import as_completed

        try:
            client.wait_for_workers(1, timeout=_WAIT_S)
        except TimeoutError as error:
            raise refusal(f"The scheduler at {address} has no workers.", "Start one: `dask worker ADDRESS`.") from error
        numbers = {client.submit(_guarded, task, pure=False): number for number, task in enumerate(tasks)}
        for future in as_completed(numbers, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # a lost worker or scheduler, or one without geohydro
                outcome = _failed(tasks[numbers[future]], f"on the cluster, {type(error).__name__}: {error}")
            yield numbers[future], outcome


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        remedy = "Install geohydro's `dask` extra (`pip install distributed`), or use --jobs."
        raise refusal("--scheduler needs Dask, which is not installed.", remedy) from error
    remedy = "Give the address that `dask scheduler` prints, as tcp://HOST:PORT."
    if not address.strip():  # Dask would start a cluster of its own
        raise refusal("The scheduler's address is empty.", remedy)
    try:
        return Client(address, timeout=_WAIT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal(f"No Dask scheduler answers at {address} ({error}).", remedy) from error

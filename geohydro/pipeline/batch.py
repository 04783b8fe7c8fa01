"""Many designs in one go: several projects, or variants of one, in local processes or on a Dask cluster."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

from geohydro import __version__
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields.results import SEVERITIES
from geohydro.locale import Reader, Text, current_reader, reading, tr
from geohydro.pipeline.child_process import Failed, call_apart
from geohydro.pipeline.design import compute, given_settings, prepared, run
from geohydro.progress import silent
from geohydro.project.result_tables import tabulate
from geohydro.settings.resolve import assignment, overlay

_WAIT_S = 10


@dataclass(frozen=True)
class Task:
    """One design. `variant` has the varied settings as they were typed; a variant is computed but not written."""

    file: Path
    given: Mapping[str, Any]
    copy: Path | None = None
    variant: Mapping[str, str] = field(default_factory=dict)
    folder: Path = field(default_factory=Path.cwd)
    """The folder to which the paths are relative. A worker has another working folder."""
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
        raise refusal(tr("The copies of several projects need a folder."), tr("Name one with -o."), folder)
    for name, count in Counter(file.name.casefold() for file in distinct.values()).items():
        if count > 1:
            message = tr(
                "{count} of the projects are named {name}, so one copy would replace another.", count=count, name=name
            )
            raise refusal(message, tr("Rename them, or design them into separate folders."), folder)
    return [Task(file, given, folder / file.name) for file in distinct.values()]


def variant_tasks(file: Path, given: Mapping[str, Any], varied: Sequence[str]) -> list[Task]:
    """A design for every combination of the values in each `KEY=A,B,C`."""
    choices: dict[str, list[str]] = {}
    for text in varied:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not key or not equals:
            remedy = tr("Write KEY=A,B,C: {example}.", example="irrigation.quality=0.95,0.99")
            raise refusal(tr("{text!r} gives no values to compare.", text=text), remedy)
        choices[key] = list(dict.fromkeys([*choices.get(key, ()), *_split_values(values)]))
    tasks = []
    for chosen in product(*choices.values()):
        variant = dict(zip(choices, chosen, strict=True))
        own = given_settings(settings=dict(assignment(f"{key}={value}") for key, value in variant.items()))
        tasks.append(Task(file, overlay(given, own), variant=variant))
    return tasks


def _split_values(values: str) -> list[str]:
    """Values between the commas that are in no brackets or quotes: `["PE","GRP"],["PVC"]` holds two."""
    found, start, depth = [], 0, 0
    for mark in re.finditer(r""""[^"]*"|'[^']*'|[][{},]""", values):
        depth += (mark[0] in ("[", "{")) - (mark[0] in ("]", "}"))
        if mark[0] == "," and not depth:
            found.append(values[start : mark.start()].strip())
            start = mark.end()
    return [*found, values[start:].strip()]


def _design_for_reader(task: Task) -> TaskResult:
    with reading(task.reader):
        return _design(task)


def _design(task: Task) -> TaskResult:
    path = task.folder / task.file
    try:
        if task.version != __version__:
            message = tr("The worker has geohydro {theirs}, and this is {ours}.", theirs=__version__, ours=task.version)
            raise refusal(message, tr("Install the same version on every machine."), path)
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


def _design_in_child(task: Task) -> TaskResult:
    """Design in a child process. Dask needs this too, or it would try a crashing task on one worker after another."""
    try:
        return call_apart(_design_for_reader, task)
    except Failed as error:
        return _failed(task, error.args[0])
    except OSError as error:
        return _failed(task, str(error))


def _failed(task: Task, reason: Text | str) -> TaskResult:
    """This may run on a Dask worker, which serves several readers at once."""
    message = Text("The design stopped ({reason}).", reason=reason)
    remedy = Text("Design it alone to see more, and check the free memory.")
    return TaskResult("failed", [Problem(message.say(task.reader), remedy.say(task.reader), str(task.file))])


def run_all(
    tasks: Sequence[Task], jobs: int = 1, scheduler: str | None = None, progress: Callable[[Text, float], None] = silent
) -> list[TaskResult]:
    """The result of each task, from `jobs` local processes or from the cluster of a Dask `scheduler`."""
    results: dict[int, TaskResult] = {}
    step = Text("{done} of {total}", total=len(tasks))
    progress(step.filled(done=0), 0.0)
    for number, result in _locally(tasks, jobs) if scheduler is None else _on_dask(tasks, scheduler):
        results[number] = result
        progress(step.filled(done=len(results)), len(results) / len(tasks))
    return [results[number] for number in range(len(tasks))]


def _locally(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[int, TaskResult]]:
    pool = ThreadPoolExecutor(jobs)
    try:
        numbers = {pool.submit(_design_in_child, task): number for number, task in enumerate(tasks)}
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
            message = tr("The scheduler at {address} has no workers.", address=address)
            raise refusal(message, tr("Start one: `dask worker ADDRESS`.")) from error
        numbers = {client.submit(_design_in_child, task, pure=False): number for number, task in enumerate(tasks)}
        for future in as_completed(numbers, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:  # a lost worker or scheduler, or one without geohydro
                reason = Text("on the cluster, {kind}: {error}", kind=type(error).__name__, error=str(error))
                result = _failed(tasks[numbers[future]], reason)
            yield numbers[future], result


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        remedy = tr("Install geohydro's `dask` extra (`pip install distributed`), or use {option}.", option="--jobs")
        raise refusal(tr("{option} needs Dask, which is not installed.", option="--scheduler"), remedy) from error
    remedy = tr("Give the address that `dask scheduler` prints, as tcp://HOST:PORT.")
    if not address.strip():  # Dask would start a cluster of its own
        raise refusal(tr("The scheduler's address is empty."), remedy)
    try:
        return Client(address, timeout=_WAIT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        message = tr("No Dask scheduler answers at {address} ({error}).", address=address, error=str(error))
        raise refusal(message, remedy) from error

"""An algorithm that runs one command. Its parameters say how they are written on the command line."""

from __future__ import annotations

from abc import abstractmethod
from pathlib import Path
from typing import Any, Callable, Dict, Mapping, NamedTuple

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .. import preferences
from ..engine.errors import Failure, Unavailable
from ..engine.process import Watcher
from ..messages import tr
from ..phrases import step_name
from ..problems import failure_text
from ..project import crs_name, layers_of

Values = Dict[str, Any]
Result = Mapping[str, Any]


class Option(NamedTuple):
    """`values` reads the parameter. Each is written as `flag=value`, or alone if there is no flag; True is the flag."""

    parameter: Any
    flag: str
    values: Callable[[QgsProcessingAlgorithm, Values, Any], list]

    def arguments(self, algorithm: QgsProcessingAlgorithm, parameters: Values, context: Any) -> list[str]:
        given = filter(None, self.values(algorithm, parameters, context))
        return [self.flag if value is True else f"{self.flag}={value}" if self.flag else str(value) for value in given]


def absolute(name: str) -> str:
    """A file's absolute path, which cannot be mistaken for an option. A layer's `|layername=` is dropped."""
    return name and str(Path(name.partition("|")[0]).absolute())


def file(name: str, title: str, flag: str = "", kinds: str = "GeoPackage (*.gpkg)", optional: bool = False) -> Option:
    parameter = QgsProcessingParameterFile(name, title, optional=optional, fileFilter=kinds)
    return Option(parameter, flag, lambda one, *given: [absolute(one.parameterAsFile(given[0], name, given[1]))])


def target(title: str, kinds: str, flag: str = "--output", optional: bool = False) -> Option:
    parameter = QgsProcessingParameterFileDestination("OUTPUT", title, kinds, None, optional, not optional)
    return Option(
        parameter, flag, lambda one, *given: [absolute(one.parameterAsFileOutput(given[0], "OUTPUT", given[1]))]
    )


def lines(name: str, title: str, flag: str) -> Option:
    def values(algorithm: QgsProcessingAlgorithm, parameters: Values, context: Any) -> list:
        return [line.strip() for line in algorithm.parameterAsString(parameters, name, context).splitlines()]

    return Option(QgsProcessingParameterString(name, title, multiLine=True, optional=True), flag, values)


def text(name: str, title: str, flag: str) -> Option:
    return lines(name, title, flag)._replace(parameter=QgsProcessingParameterString(name, title, optional=True))


def switch(name: str, title: str, flag: str, default: bool = False) -> Option:
    parameter = QgsProcessingParameterBoolean(name, title, default)
    return Option(parameter, flag, lambda one, *given: [one.parameterAsBoolean(given[0], name, given[1])])


def choice(name: str, title: str, flag: str, options: Mapping[str, str], default: int = 0) -> Option:
    parameter = QgsProcessingParameterEnum(name, title, list(options.values()), defaultValue=default)
    return Option(parameter, flag, lambda one, *given: [list(options)[one.parameterAsEnum(given[0], name, given[1])]])


def crs(title: str, default: str | None) -> Option:
    def values(algorithm: QgsProcessingAlgorithm, parameters: Values, context: Any) -> list:
        chosen = algorithm.parameterAsCrs(parameters, "CRS", context)
        return [crs_name(chosen)] if chosen.isValid() else []

    return Option(QgsProcessingParameterCrs("CRS", title, default, default is None), "--crs", values)


def dem() -> Option:
    def values(algorithm: QgsProcessingAlgorithm, parameters: Values, context: Any) -> list:
        layer = algorithm.parameterAsRasterLayer(parameters, "DEM", context)
        return [] if layer is None else [layer.source()]

    return Option(QgsProcessingParameterRasterLayer("DEM", tr("button|DEM"), optional=True), "--dem", values)


def settings() -> list[Option]:
    return [
        file("CONFIG", tr("Settings file"), "--config", "TOML (*.toml)", optional=True),
        lines("SETTINGS", tr("Settings, KEY=VALUE on each line"), "--set"),
    ]


class Command(QgsProcessingAlgorithm):
    """A subclass gives `command`, `title`, `options`, `outputs` and `output_values`."""

    command = ""
    writes = ""
    """The key of the result that names a GeoPackage which the command changes."""

    @abstractmethod
    def title(self) -> tuple[str, str]:
        """Its name in the toolbox, and its help."""

    @abstractmethod
    def options(self) -> list[Option]:
        """Its parameters."""

    def outputs(self) -> list[Any]:
        return []

    @abstractmethod
    def output_values(self, result: Result, feedback: Any) -> Values:
        """The outputs. What else is worth knowing goes to the log."""

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title()[0]

    def shortHelpString(self) -> str:
        return self.title()[1]

    def createInstance(self) -> Command:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self.options():
            self.addParameter(option.parameter)
        for output in self.outputs():
            self.addOutput(output)

    def prepareAlgorithm(self, parameters: Values, context: Any, feedback: Any) -> bool:
        self._engine = preferences.engine()
        self._arguments = [
            argument for option in self.options() for argument in option.arguments(self, parameters, context)
        ]
        files = [
            Path(argument.partition("=")[2] if argument.startswith("--") else argument) for argument in self._arguments
        ]
        self._editing = [
            layer.name()
            for path in files
            if path.suffix.lower() == ".gpkg"
            for layer in layers_of(path)
            if layer.isEditable()
        ]
        return True

    def given(self, flag: str) -> str:
        """The value that was passed with a flag."""
        return next((argument.partition("=")[2] for argument in self._arguments if argument.startswith(f"{flag}=")), "")

    def processAlgorithm(self, parameters: Values, context: Any, feedback: Any) -> Values:
        if self._editing:
            raise QgsProcessingException(tr("Save and stop editing first: {layers}.", layers=", ".join(self._editing)))
        steps = [""]

        def progress(step: str, share: float) -> None:
            feedback.setProgress(100 * share)
            if step != steps[-1]:
                steps.append(step)
                feedback.setProgressText(step_name(step))

        try:
            result = self._engine.run([self.command, *self._arguments], Watcher(progress, feedback.isCanceled))
        except Unavailable as failure:
            remedy = tr("Install it from the geohydro panel of QGIS.")
            raise QgsProcessingException(f"{failure} {remedy}\n{failure.details}".strip()) from None
        except Failure as failure:
            raise QgsProcessingException(
                f"{failure_text(failure, use_open_layers=False)}\n{failure.details}".strip()
            ) from None
        if self.writes:
            self.provider().wrote.emit(result[self.writes])
        return self.output_values(result, feedback)

"""The hour of a file that a design takes, the mean of its patterns, and a run of EPANET up to that hour."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import byref, c_long
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from geohydro.errors import refusal
from geohydro.exchange.code_page import UTF8
from geohydro.hydraulics import Floats, Ints
from geohydro.locale import tr
from geohydro.supply.inp import Sections, as_text
from geohydro.supply.toolkit import EpanetError, Time, Toolkit

DAY_S = 86_400
_WEEK_S = 7 * DAY_S
_LATEST_S = 366 * DAY_S
_BOUNDLESS = "1000000"
"""The diameter of a tank whose level does not move."""


@dataclass(frozen=True)
class DesignHour:
    seconds: int = 0
    """From the start of the file's run."""
    tanks_held: bool = False
    """Whether the tanks keep their initial levels up to that hour."""

    def __str__(self) -> str:
        return clock(self.seconds)


def clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}" + f":{seconds % 60:02}" * bool(seconds % 60)


def parse_hour(text: str) -> int:
    """The seconds in `18`, `18.5` or `18:30`."""
    found = re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?)|(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text.strip())
    if found:
        hours = float((found[1] or found[2]).replace(",", "."))
        if (seconds := round(3600 * hours) + 60 * int(found[3] or 0) + int(found[4] or 0)) <= _LATEST_S:
            return seconds
    remedy = tr("Give {option.hour} the time from the start of the file's run, such as 0, 18 or 18:30.")
    raise refusal(tr("{hour!r} is no hour within a year.", hour=text), remedy)


@dataclass(frozen=True)
class Patterns:
    """The `factors` of a file's patterns by EPANET's index, where 0 stands for none, and its times in seconds."""

    factors: Sequence[Floats]
    start: int
    step: int
    duration: int

    def at(self, seconds: int | Ints) -> Floats:
        """Each pattern's factor at one time, or a row of them for several times."""
        return np.array([factors[(seconds + self.start) // self.step % len(factors)] for factors in self.factors])

    def changes(self, end: int) -> Ints:
        """Time zero, and the times up to and including `end` at which the patterns move on."""
        return np.append(0, np.arange(self.step - self.start % self.step, end + 1, self.step))

    def cycle(self, used: Ints) -> int:
        """The time after which the `used` patterns repeat together; if that is over a week, the longest of them."""
        lengths = [len(self.factors[index]) for index in used.tolist()]
        together = math.lcm(*lengths) * self.step
        return together if together <= _WEEK_S else max(lengths, default=1) * self.step

    def period(self, used: Ints) -> int:
        """The file's run if it lasts a day or more. A shorter one is lengthened to hold the patterns whole."""
        return self.duration if self.duration >= DAY_S else max(self.duration, self.cycle(used))

    def means(self) -> Floats:
        """Each pattern's mean over a run of whole days. Any other run would favour some hours, so then over itself."""
        if not self.duration or self.duration % DAY_S:
            return np.array([factors.mean() for factors in self.factors])
        times = self.changes(self.duration)
        return self.at(times) @ np.diff(times, append=self.duration) / self.duration

    def peak(self, bases: csr_array, end: int) -> tuple[int, float]:
        """The first time up to `end` at which most is drawn, and that flow.

        `bases` has the base demands, node by pattern. A node whose demand is negative is a supply, and does not count.
        """
        times = self.changes(end)
        drawn = np.array([np.maximum(bases @ factors, 0).sum() for factors in self.at(times).T])
        first = int(np.argmax(drawn >= drawn.max() * (1 - 1e-12)))
        return int(times[first]), float(drawn[first])


@contextmanager
def opened(written: Sections, hour: DesignHour, encoding: str = UTF8) -> Iterator[Toolkit]:
    """The sections in EPANET, with boundless tanks if the hour holds their levels."""
    tanks = {
        row: [*words[:5], _BOUNDLESS, "0", "*", *words[8:9]] if hour.tanks_held and _has_area(words) else words
        for row, words in written["TANKS"].items()
    }
    with Toolkit(as_text({**written, "TANKS": tanks}), encoding) as toolkit:
        yield toolkit


def _has_area(tank: list[str]) -> bool:
    """To EPANET a tank with no diameter is a reservoir."""
    return len(tank) >= 6 and not re.fullmatch(r"[0.]+|;.*", tank[5])


def solutions(toolkit: Toolkit, end: int) -> Iterator[int]:
    """Run EPANET from time zero, and pause at each time that it has solved. The last is `end`, unless the run fails."""
    now, step = c_long(), c_long(1)
    toolkit.call("settimeparam", Time.DURATION, c_long(end))
    toolkit.reset()
    try:
        while step.value:
            toolkit.call("runH", byref(now))
            yield now.value
            if (left := end - now.value) <= 0:
                return
            if left < toolkit.get("timeparam", Time.STEP, kind=c_long):
                toolkit.call("settimeparam", Time.STEP, c_long(left))
            toolkit.call("nextH", byref(step))
    except EpanetError:
        return


def run_to(toolkit: Toolkit, hour: DesignHour) -> bool:
    """Leave EPANET with the state of that hour. False if it cannot get there."""
    return hour.seconds in solutions(toolkit, hour.seconds)

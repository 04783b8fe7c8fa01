"""`geohydro report`: from a stored design to a book, a workbook or drawings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geohydro.errors import refusal
from geohydro.locale import Language, tr
from geohydro.pipeline.later_results import read_design_for
from geohydro.progress import Progress, part, silent
from geohydro.project.file import atomic_write
from geohydro.report.document import WrittenReport

_SUFFIXES = (".pdf", ".xlsx", ".dxf")


def write_report(
    path: Path, target: Path, language: Language, given: Mapping[str, Any], progress: Progress = silent
) -> WrittenReport:
    """Write `target` in the format of its suffix. `given` may change the settings under `[report]` alone."""
    suffix = target.suffix.casefold()
    if suffix not in _SUFFIXES:
        raise refusal(tr("The name does not say which format to write."), tr("End it in .pdf, .xlsx or .dxf."), target)
    if target.exists() and path.exists() and target.samefile(path):
        raise refusal(tr("The report would replace the project."), tr("Name another file."), target)
    progress("read", 0.0)
    design = read_design_for("report", path, given)

    from geohydro.report.chapters.book import blocks, title_block
    from geohydro.report.context import ReportContext

    report, writing = ReportContext(design, language), part(progress, 0.15, 1.0)
    with atomic_write(target) as draft:
        if suffix == ".pdf":
            from geohydro.report.formats.pdf import write_pdf

            written = write_pdf(draft, title_block(report), blocks(report), language, writing)
        elif suffix == ".xlsx":
            from geohydro.report.formats.xlsx import write_xlsx

            written = write_xlsx(draft, title_block(report), blocks(report), language, writing)
        else:
            from geohydro.report.formats.dxf import write_dxf

            written = write_dxf(draft, title_block(report), report, writing)
    progress("done", 1.0)
    return written

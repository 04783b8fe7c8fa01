"""Remake the manual's pictures of the calculation book: `python -m tools.manual_pictures`. It needs `pdftoppm`."""

import io
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image, ImageChops, ImageOps
from pypdf import PdfReader
from typer.testing import CliRunner

from geohydro.cli import app
from tools.tutorials import PAGES, follow

IMAGES = Path(__file__).parents[1] / "docs" / "images"

# The name of each picture, and the words by which its page is found in the book.
OF_THE_EXAMPLE = {"book": "Cost against head at", "long-section": "Long section: L2"}
OF_A_TUTORIAL = {
    "en": {"plan": "Plan of the network", "section": "Long section: L1"},
    "el": {"plan": "Οριζοντιογραφία δικτύου", "section": "Μηκοτομή: L1"},
}


def save_page(book: Path, words: str, picture: Path) -> None:
    """Save the last page that has these words, without its white margins."""
    number = str(max(n for n, page in enumerate(PdfReader(book).pages, 1) if words in page.extract_text()))
    command = ["pdftoppm", "-png", "-r", "100", "-singlefile", "-f", number, str(book)]
    whole = Image.open(io.BytesIO(subprocess.run(command, check=True, capture_output=True).stdout))
    page = ImageOps.expand(whole.crop(ImageChops.invert(whole).getbbox()), 12, "white")
    page.quantize(128, Image.Quantize.FASTOCTREE).save(picture, optimize=True)


def main() -> None:
    book = Path("book.pdf")
    for (system, language), page in PAGES.items():
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            follow(page)
            for name, words in OF_A_TUTORIAL[language].items():
                save_page(book, words, IMAGES / f"{system}-{name}-{language}.png")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for command in ("example irrigation .", "design irrigation.gpkg", f"report irrigation.gpkg -o {book}"):
            result = CliRunner().invoke(app, command, env={"GEOHYDRO_LANG": "en"}, catch_exceptions=False)
            if result.exit_code:
                raise SystemExit(result.output)
        for name, words in OF_THE_EXAMPLE.items():
            save_page(book, words, IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()

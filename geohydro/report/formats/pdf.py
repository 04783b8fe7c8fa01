"""The calculation book.

Typst holds some 13 kB for each cell of a table, so a long book is set in parts of a few pages, which are then joined.
"""

import json
import tempfile
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import typst
from pypdf import PdfWriter

from geohydro import __version__
from geohydro.locale import Language, Text, tr
from geohydro.progress import Progress
from geohydro.report.document import Block, DataTable, Formula, Heading, Paragraph, Picture, TitleBlock, WrittenReport
from geohydro.report.formats.columns import PAGE_MM, fitted
from geohydro.report.typography import FONTS, lacking, one_line, wrapped

Item = dict[str, Any]
"""A block as `book.typ` reads it."""

PART_CELLS = 7_000
_FEW_PAGES_OF_ROWS = 150
_CACHED_RUNS = 10
"""Typst forgets what it has not used in this many compilations."""
_NAME = Text("Calculation book")
_SIGNATURES = (Text("Prepared by"), Text("Checked by"), Text("Approved by"))
_PT = 25.4 / 72


def write_pdf(
    path: Path, front: TitleBlock, blocks: Sequence[Block], language: Language, progress: Progress
) -> WrittenReport:
    items = deque(_items(blocks, language))
    for after, item in pairwise(reversed(items)):
        item.setdefault("wide", item["kind"] == "heading" and after.get("wide", False))
        item["sticky"] = after["kind"] == "formula"
    headings = [item for item in items if item["kind"] == "heading"]
    count, pages = len(items), dict[str, int]()
    with tempfile.TemporaryDirectory(prefix="geohydro-") as folder:
        typesetter, book = _Typesetter(Path(folder), front, language), PdfWriter()
        before = typesetter.set(_front(front, headings, {}, 0, language), 1)["pages"]
        while items:
            progress("book", 1 - len(items) / count)
            part, rest = _next_part(items, typesetter)
            first = before + len(book.pages) + 1
            typeset = typesetter.set(part, first)
            if rest:  # the page on which a table was cut is set again, whole, with the next part
                items.appendleft({**rest, "rows": rest["rows"][typeset["last_rows"][0] :]})
            book.append(typesetter.output, pages=(0, typeset["pages"] - bool(rest)), import_outline=False)
            pages |= {number: first + page - 1 for number, page in typeset["headings"]}
        typesetter.set(_front(front, headings, pages, before + len(book.pages), language), 1)
        book.merge(0, typesetter.output, import_outline=False)
    chapter = None
    for heading in headings:
        name, top = f"{heading['number']} {heading['text']}", heading["level"] == 1
        mark = book.add_outline_item(
            title=name, page_number=pages[heading["number"]] - 1, parent=None if top else chapter
        )
        chapter = mark if top else chapter
    book.add_metadata({"/Title": front.title, "/Subject": front.stamp, "/Creator": f"geohydro {__version__}"})
    book.write(path)
    unknown = "".join(sorted(typesetter.unknown))
    remarks = [tr("The book's font lacks these characters: {characters}", characters=unknown)] if unknown else []
    return WrittenReport(tr("{n} page", "{n} pages", n=len(book.pages)), remarks)


def _items(blocks: Sequence[Block], language: Language) -> Iterator[Item]:
    counts: Counter[str] = Counter()

    def titled(kind: Text, words: str) -> str:
        counts[kind.en] += 1
        title = f"{kind.say(language)} {counts[kind.en]}. {one_line(words)}"
        return "\n".join(wrapped(title, PAGE_MM, 7.5 * _PT, True))

    for block in blocks:
        match block:
            case Heading(level=level):
                counts["chapter"] += level == 1
                counts["section"] = 0 if level == 1 else counts["section"] + 1
                number = f"{counts['chapter']}" + f".{counts['section']}" * (level > 1)
                words = " ".join(wrapped(one_line(block.text), 120, 9.5 * _PT, True))
                yield {**asdict(block), "kind": "heading", "number": number, "text": words}
            case Paragraph():
                yield {"kind": "paragraph", "text": block.text, "sticky": False}
            case Formula():
                yield {"kind": "formula", "equations": list(block.equations)}
            case Picture():
                yield {
                    "kind": "picture",
                    "caption": titled(Text("picture|Figure"), block.caption),
                    "draw": block.draw,
                    "wide": block.wide,
                }
            case DataTable(only="pdf" | None):
                yield {**fitted(block, language), "title": titled(Text("Table"), block.title)}


def _next_part(items: deque[Item], typesetter: "_Typesetter") -> tuple[list[Item], Item | None]:
    """Takes the items of a part, and gives the whole of its last table if only the start of that is in the part."""
    part: list[Item] = []
    cells = 0
    while items:
        starts_page = items[0]["kind"] == "heading" and (items[0]["level"] == 1 or items[0]["new_page"])
        after_picture = bool(part) and part[-1]["kind"] == "picture"
        if cells > PART_CELLS * (0.5 if starts_page else 1 if after_picture else 1.5) and part[-1]["kind"] != "heading":
            break
        item = items.popleft()
        if item["kind"] == "picture":
            picture = item.pop("draw")()
            item["file"] = typesetter.keep(picture)
            cells += picture.count("<text") + picture.count("<path") // 4
        elif item["kind"] == "grid":
            taken = max((PART_CELLS - cells) // len(item["widths"]), _FEW_PAGES_OF_ROWS)
            if len(item["rows"]) > taken + _FEW_PAGES_OF_ROWS:
                return [*part, {**item, "rows": _rows(item["rows"][:taken], taken - _FEW_PAGES_OF_ROWS)}], item
            cells += len(item["rows"]) * len(item["widths"])
            item = {**item, "rows": _rows(item["rows"], len(item["rows"]))}
        part.append(item)
    return part, None


def _rows(rows: list[Item], traced_from: int) -> list[Item]:
    """With a group's heading on its first row alone, and an index on the rows whose page must be known."""
    return [
        {
            **row,
            "group": row["group"] if not index or row["group"] != rows[index - 1]["group"] else None,
            "index": index if index >= traced_from else None,
        }
        for index, row in enumerate(rows)
    ]


def _front(
    front: TitleBlock, headings: list[Item], pages: dict[str, int], total: int, language: Language
) -> list[Item]:
    def broken(pairs: Sequence[tuple[str, str]], size: float) -> list[tuple[str, str]]:
        return [(label, "\n".join(wrapped(one_line(value), PAGE_MM - 47, size * _PT))) for label, value in pairs]

    size = Text("Pages").say(language), str(total)
    cover = {
        "kind": "cover",
        "title": "\n".join(wrapped(one_line(front.title), PAGE_MM, 20 * _PT, True)),
        "subject": front.subject,
        "parties": broken(front.parties, 9),
        "provenance": broken([*front.provenance, size], 7),
        "signatures": [words.say(language) for words in _SIGNATURES],
    }
    entries = [(item["level"], item["number"], item["text"], pages.get(item["number"], 0)) for item in headings]
    return [cover, {"kind": "contents", "title": Text("Contents").say(language), "entries": entries}]


class _Typesetter:
    """Typesets the parts of a book in a folder of its own, which is all that typst may read."""

    def __init__(self, folder: Path, front: TitleBlock, language: Language) -> None:
        self.folder, self.output = folder, folder / "part.pdf"
        self.unknown: set[str] = set()
        lines = wrapped(one_line(front.title), 130, 6.5 * _PT)
        running = lines[0] + " …" * (len(lines) > 1)
        self._common = {
            "language": language.partition("_")[0],
            "name": _NAME.say(language),
            "running": running,
            "stamp": front.stamp,
        }
        self._fonts = typst.Fonts(False, True, [str(FONTS)])
        self._pictures = 0
        (folder / "book.typ").write_bytes(Path(__file__).with_name("book.typ").read_bytes())

    def keep(self, picture: str) -> str:
        self._pictures += 1
        name = f"{self._pictures}.svg"
        (self.folder / name).write_text(picture, "utf-8")
        return name

    def set(self, items: list[Item], first_page: int) -> dict[str, Any]:
        """Writes `output`, and gives its count of pages, the page of each heading and the traced rows of its last."""
        data = json.dumps({**self._common, "first_page": first_page, "blocks": items}, ensure_ascii=False)
        self.unknown |= lacking("".join(set(data)))
        (self.folder / "part.json").write_text(data, "utf-8")
        compiler = typst.Compiler(self.folder / "book.typ", self.folder, self._fonts, ignore_system_fonts=True)
        compiler.compile(output=self.output, pdf_tags=False)
        typeset = json.loads(compiler.query("<outcome>", field="value", one=True))
        for _ in range(_CACHED_RUNS):
            compiler.compile(input=b"", pdf_tags=False)
        return typeset

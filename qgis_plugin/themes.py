"""The styles that the engine stores in a project, put on the open layers. One that the user has changed is left."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProject, QgsReadWriteContext, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from .languages import ENGLISH, language, languages
from .message_columns import translate_columns
from .project import Project, layers_of, table_of

PLAIN = ""
"""The theme of each layer's default style."""

_PREFIX = "geohydro"
_MARK = "geohydro/style"
_DRAWN = ("renderer-v2", "labeling")
_NOT_STYLE = ("checkstate", "key", "id", "index")
_Category = QgsMapLayer.StyleCategory


class StoredStyle(NamedTuple):
    title: str
    qml: str


class Styles:
    """The engine's styles by table and theme, in the plugin's language, or in English where the file lacks that.

    A style is named `geohydro [THEME] [LANGUAGE]`, and an English one names no language.
    """

    def __init__(self, project: Project) -> None:
        self.project = project
        self.stored: dict[tuple[str, str], StoredStyle] = {}
        self.users_default: set[str] = set()
        rows = project.rows("layer_styles")
        names = [(row["styleName"] or "").split(" ") for row in rows]
        # The engine that wrote the file may have had languages that this plugin has not.
        codes = {*languages(), *(name[2] for name in names if name[0] == _PREFIX and len(name) == 3)}
        for row, (first, *words) in zip(rows, names):
            table = (row["f_table_name"] or "").casefold()
            if row["useAsDefault"] and row["owner"] != f"{_PREFIX} {_digest(row['styleQML'] or '')}":
                self.users_default.add(table)
            code = words.pop() if words and words[-1] in codes else ENGLISH
            key = table, " ".join(words)
            if first == _PREFIX and (code == language() or (code == ENGLISH and key not in self.stored)):
                self.stored[key] = StoredStyle(row["description"] or "", row["styleQML"] or "")

    def aliases(self, table: str) -> dict[str, str]:
        """The label of each field of a table."""
        stored, document = self.stored.get((table.casefold(), PLAIN)), QDomDocument()
        document.setContent(stored.qml if stored else "")
        found = document.elementsByTagName("alias")
        elements = (found.item(index).toElement() for index in range(found.count()))
        return {element.attribute("field"): element.attribute("name") for element in elements}

    def title(self, table: str) -> str:
        stored = self.stored.get((table.casefold(), PLAIN))
        return stored.title if stored and stored.title and table.casefold() not in self.users_default else table

    def themes(self) -> dict[str, str]:
        """The title of each theme but the plain one."""
        return {theme: stored.title for (_, theme), stored in self.stored.items() if theme}

    def shown(self) -> str:
        names = (layer.styleManager().currentStyle() for layer in layers_of(self.project.path))
        return next((name.split(" ", 1)[1] for name in names if name.startswith(f"{_PREFIX} ")), PLAIN)

    def show(self, theme: str) -> None:
        """Each theme is a named style of the layer, so the user's own stays beside it."""
        for layer in layers_of(self.project.path):
            manager, name = layer.styleManager(), f"{_PREFIX} {theme}"
            if theme and (table_of(layer).casefold(), theme) in self.stored:
                fresh = name not in manager.styles() and manager.addStyleFromLayer(name)
                manager.setCurrentStyle(name)
                self.renew(layer, force=fresh)
                _unfold(layer, True)
            elif manager.currentStyle().startswith(f"{_PREFIX} "):
                others = [style for style in manager.styles() if not style.startswith(f"{_PREFIX} ")]
                manager.setCurrentStyle(others[0] if others else manager.currentStyle())
                self.renew(layer)
                _unfold(layer, table_of(layer) == "gh_segments")

    def adopt(self, layer: QgsVectorLayer) -> None:
        """Take charge of a layer that QGIS opened, if it still looks as the file's default style has it."""
        if not layer.customProperty(_MARK) and (table_of(layer).casefold(), PLAIN) in self.stored:
            as_opened = QgsVectorLayer(layer.source(), "", "ogr")
            self.renew(layer, force=_digests(layer) == _digests(as_opened))

    def renew(self, layer: QgsVectorLayer, force: bool = False) -> None:
        """Load the stored style anew: its symbols, and its form, each unless the user has changed it here."""
        table, name = table_of(layer).casefold(), layer.styleManager().currentStyle()
        theme = name.split(" ", 1)[1] if name.startswith(f"{_PREFIX} ") else PLAIN
        if (table, theme) not in self.stored or (theme == PLAIN and table in self.users_default):
            return
        node = QgsProject.instance().layerTreeRoot().findLayer(layer)
        unfolded = node is not None and node.isExpanded()
        marks = (layer.customProperty(_MARK) or "- -").split(" ")
        unchanged = [force or mark == digest for mark, digest in zip(marks, _digests(layer))]
        if unchanged[0] and layer.isSpatial():
            _load(layer, self.stored[table, theme].qml, _Category.Symbology | _Category.Labeling)
        if unchanged[1] and theme == PLAIN:
            _load(layer, self.stored[table, theme].qml, _Category.Fields | _Category.Forms)
            translate_columns(layer, self.project)
        if any(unchanged):
            marks = [
                digest if is_unchanged else mark
                for is_unchanged, mark, digest in zip(unchanged, marks, _digests(layer))
            ]
            layer.setCustomProperty(_MARK, " ".join(marks))
            layer.emitStyleChanged()
            layer.triggerRepaint()
            _unfold(layer, unfolded)


def _unfold(layer: QgsVectorLayer, unfolded: bool) -> None:
    """Expand or collapse the legend of a layer. QGIS collapses a long one whenever it changes."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer)
    if node is not None:
        node.setExpanded(unfolded)


def _load(layer: QgsVectorLayer, qml: str, categories: QgsMapLayer.StyleCategories) -> None:
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document, categories)


def _digests(layer: QgsVectorLayer) -> list[str]:
    """Two checksums, by which a user's change is noticed: of the layer's symbols and labels, and of its form."""
    document = QDomDocument()
    root = document.createElement("qgis")
    document.appendChild(root)
    layer.writeSymbology(root, document, "", QgsReadWriteContext())
    drawn = "".join(_canonical(root.firstChildElement(tag)) for tag in _DRAWN)
    form = _canonical(root.firstChildElement("attributeEditorForm")) + "".join(
        repr((field.name(), field.alias(), field.defaultValueDefinition().expression()))
        + repr((field.editorWidgetSetup().type(), field.editorWidgetSetup().config()))
        for field in layer.fields()
        if not field.name().startswith("gh_")  # a design adds these
    )
    return [_digest(drawn), _digest(form)]


def _digest(text: str) -> str:
    """The same checksum that the engine stores as the owner of a style."""
    return hashlib.sha256(text.encode("utf-8")).hexdigest()[:16]


def _canonical(element: QDomElement) -> str:
    """An element as text, with its attributes sorted: Qt's order changes from one start to the next."""
    attributes = element.attributes()
    pairs = [(attributes.item(at).nodeName(), attributes.item(at).nodeValue()) for at in range(attributes.count())]
    parts = [element.tagName(), *(f"{name}={value}" for name, value in sorted(pairs) if name not in _NOT_STYLE)]
    child = element.firstChildElement()
    while not child.isNull():
        parts.append(_canonical(child))
        child = child.nextSiblingElement()
    return f"({' '.join(parts)})"

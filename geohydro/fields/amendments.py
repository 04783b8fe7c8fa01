"""What tells the rows of a command that runs after a design from those of the design itself."""

from geohydro.fields.declare import Table, text

_COMMAND = text(
    "command", "Command", "The command, run after the design, that wrote this row. It is empty if the design wrote it."
)

TABLES = tuple(Table(name, "result", (_COMMAND,)) for name in ("gh_findings", "gh_rules", "gh_summary"))

"""What tells the rows of a command that runs after a design from those of the design itself."""

from geohydro.fields.declare import Table, text

_COMMAND = text("command", "Command", "The later command that wrote this row. Empty: the design.")

TABLES = tuple(Table(name, "result", (_COMMAND,)) for name in ("gh_findings", "gh_rules", "gh_summary"))

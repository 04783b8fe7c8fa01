"""Each module has a `command` and its `HELP`. It imports the calculations only when it runs, so help is quick."""

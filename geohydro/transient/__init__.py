"""Water hammer by the method of characteristics.

`model`, `steady`, `grid`, `kernel`, `simulate` and `vessels` are the solver: arrays in and out, in SI units. The other
modules take a stored design to it, and its outcome to tables and findings.
"""

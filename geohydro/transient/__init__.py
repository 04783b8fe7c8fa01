"""Water hammer by the method of characteristics.

The entry point is `api.simulate_transients`. It takes a `DesignedNetwork` in memory, and knows nothing of projects.

`model`, `steady`, `grid`, `kernel` and `simulate` are the solver, which takes and gives arrays in SI units. The other
modules turn a design into its models and events, and the runs into tables and findings.
"""

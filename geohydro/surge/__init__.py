"""Water hammer by the circular's simplified formulas, and protection by relief valves."""

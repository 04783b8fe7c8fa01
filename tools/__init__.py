"""Scripts for those who work on geohydro. They are not installed."""

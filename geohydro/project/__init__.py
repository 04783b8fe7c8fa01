"""Our own GeoPackage: its layers, settings, results, migrations and styles, and the DEM that goes with it."""

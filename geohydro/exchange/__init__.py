"""Other people's formats: GIS layers, DXF, EPANET and SWMM."""

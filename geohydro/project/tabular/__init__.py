"""Tables as people save them: their code pages, cells, numbers and units."""

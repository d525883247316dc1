"""From lines and grids of cells to headed tables and whole sentences."""

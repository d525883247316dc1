"""What holds in every region: the formulas, the units that people type, and the bands."""

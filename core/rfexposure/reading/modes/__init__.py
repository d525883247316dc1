"""From each row of a calculation, with the facts around it, to a mode and the results that are printed for it."""

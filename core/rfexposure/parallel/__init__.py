"""Work in child processes, so that it uses every core and a bad file fails alone."""

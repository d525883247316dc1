"""One reader for every document that labs produce. `steps` runs its stages in order."""

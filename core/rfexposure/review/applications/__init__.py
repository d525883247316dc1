"""The review of a whole application: its points, its changes, its letter and its record."""

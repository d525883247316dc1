"""One reader for every document that labs produce. `steps` has its four steps: open, find, interpret, account."""

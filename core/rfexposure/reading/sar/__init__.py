"""A report of measured SAR: its summary, its rows of results and its sums. The measurement itself is not judged."""

"""The words, units and values of the trade. Each is spelled here once."""

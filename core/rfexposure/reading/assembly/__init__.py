"""From modes and facts to requests, open questions, and the account of every quantity."""

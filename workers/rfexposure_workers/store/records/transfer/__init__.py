"""Everything stored, as JSON Lines and back. Whatever can be made again is left out."""

"""Work in hand, in Redis: admitting jobs, leasing their items, and storing what workers make of them."""

"""From blocks to gates: the lowerings of each block, and the search among them."""

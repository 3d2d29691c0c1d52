"""Which construction each block gets."""

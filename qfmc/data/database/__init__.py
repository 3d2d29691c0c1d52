"""Step 4: name and order the items of `Entries`, and hold them as a `Database`, on which a threshold is set."""

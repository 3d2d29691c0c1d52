"""One file a suite. Its `tables(run)` chooses the cases, measures them and gives the tables of a page."""

"""Table lookups (QROM), and the decode of a pair's index into its two rows."""

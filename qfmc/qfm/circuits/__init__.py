"""What QFM's circuits are made of: the vectors, a level's candidates and parts, and each stage as a program."""

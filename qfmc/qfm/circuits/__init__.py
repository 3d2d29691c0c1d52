"""What QFM's circuits are made of: the vectors, a level's candidates, and each stage as a program."""

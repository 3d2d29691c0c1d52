"""Other compilers. They run in an environment of their own, so nothing here imports qfmc."""

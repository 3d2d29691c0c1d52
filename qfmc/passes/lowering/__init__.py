"""From a program to a circuit: the plans worth trying, the search among them, and the lowering by one."""

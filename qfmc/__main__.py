"""`python -m qfmc`."""

from qfmc.cli import main

if __name__ == "__main__":
    main()

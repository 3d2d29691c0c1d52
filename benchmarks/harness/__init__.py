"""What runs any suite: its command line, isolated processes, clocks and the tables in the docs.

The peers' environment imports from here, so this file imports nothing.
"""

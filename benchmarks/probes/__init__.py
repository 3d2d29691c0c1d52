"""Single measurements that the suites share, or run in a process of their own."""

"""Many inputs: where their results go, and the work on this machine or on a cluster.

Workers return the results' bytes and only the caller writes, so a worker may die at any time.
"""

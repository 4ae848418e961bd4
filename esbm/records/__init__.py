"""From tables and graphs to tidy records of ties: the layer below `Network`.

Nothing here opens a file or imports `Network`, so the file readers and the `Network.from_*`
methods share one set of rules.
"""

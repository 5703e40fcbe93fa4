"""Order, batching and task runners. No engineering."""

import os

# Prefect reads this as it is imported, and would otherwise report its use over the network.
os.environ.setdefault("DO_NOT_TRACK", "1")

"""Pictures of a run, a matching, clusters and edits, drawn with matplotlib."""

from .._optional import optional_import

with optional_import("Plotting", "matplotlib", "plot"):
    from ._clusters import clusters
    from ._convergence import convergence
    from ._edits import edits
    from ._matching import matching

__all__ = ["clusters", "convergence", "edits", "matching"]

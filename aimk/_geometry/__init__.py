"""Everything AIMK asks about all pairs of rows, answered exactly and in linear memory.

`Space` picks a search by the data's shape, and gives the spanning tree, the neighbours and the diameter.
"""

from aimk._geometry.space import FEW_FEATURES, Space

__all__ = ["FEW_FEATURES", "Space"]

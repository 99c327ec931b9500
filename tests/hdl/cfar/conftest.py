import numpy as np
import pytest

from rankcore.golden.families import ICE40
from rankcore.hdl.cfar.window import Window


@pytest.fixture
def window():
    """The centre has age 4, and the lagging side the ages 6 to 8."""
    return Window(4, train=3, guard=1, family=ICE40)


@pytest.fixture
def cells():
    return np.random.default_rng(1).integers(16, size=30).tolist()

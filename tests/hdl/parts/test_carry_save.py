import numpy as np
import pytest

from rankcore.golden.families import FAMILIES
from rankcore.hdl.base.stage import Stage, Transfer
from rankcore.hdl.parts.arithmetic import product_terms
from rankcore.hdl.parts.carry_save import CarrySave


class Product(Stage):
    def __init__(self, constant, point):
        self.product = CarrySave(product_terms("x", constant), point, 32, FAMILIES["asic"])
        super().__init__({"data": 12}, {"data": 32}, self.product.clocks)

    def build(self, m, i):
        total, _ = self.product.build(m, "product", {"x": i.data.as_signed()})
        return Transfer(i.valid).later(m, "product", self.latency).having(data=total)


@pytest.mark.parametrize(("constant", "point"), [(1, 0), (7, 3), (0x55555, 9), (0x2EEEF, 31)])
def test_a_signed_product_is_exact_across_all_limbs(run_stage, constant, point):
    numbers = [-2048, -1, 0, 2047, *np.random.default_rng(0).integers(-2048, 2048, 40).tolist()]
    found = run_stage(Product(constant, point), data=numbers)
    assert found["data"] == [(x * constant >> point) % 2**32 for x in numbers]

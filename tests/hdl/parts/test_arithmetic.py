import pytest
from amaranth import Module

from rankcore.golden.families import ICE40
from rankcore.hdl.base.stage import Stage, Transfer
from rankcore.hdl.parts.arithmetic import ShiftAdd, product_terms
from rankcore.hdl.parts.registers import valid_chain


class Product(Stage):
    def __init__(self, constant, point):
        self.product = ShiftAdd(product_terms("x", constant), point, ICE40)
        super().__init__({"data": 5}, {"data": 20}, self.product.clocks)

    def build(self, m: Module, i):
        valid = valid_chain(m, i.valid, self.latency, "valid")
        return Transfer(valid[-1], data=self.product.build(m, "product", {"x": i.data}, valid)[0])


@pytest.mark.parametrize(("constant", "point"), [(1, 0), (7, 2), (0x1555, 9), (0x2EEF, 13)])
def test_dropping_low_bits_early_leaves_the_floor(run_stage, constant, point):
    found = run_stage(Product(constant, point), data=range(32))
    assert found["data"] == [x * constant >> point for x in range(32)]

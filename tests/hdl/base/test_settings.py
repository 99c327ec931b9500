import pytest

from rankcore.golden import CfarConfig, MedianConfig
from rankcore.hdl.base.settings import latch_settings
from rankcore.hdl.base.stage import Stage

MEDIAN = MedianConfig(window=5, runtime=True).run_time_settings
CFAR = CfarConfig(train=5, guard=2, runtime=True).run_time_settings


class Latch(Stage):
    """Reads the ports with a transfer whose `first` is set."""

    def __init__(self, settings):
        self.declared = settings
        widths = {setting.name: setting.width for setting in settings}
        super().__init__(widths | {"first": 1}, widths, 2)

    def build(self, m, i):
        ports = {setting.port: i.fields[setting.name] for setting in self.declared}
        values = latch_settings(m, self.declared, ports, i.valid & i.first)
        return i.later(m, "read", 2).having(**values)


@pytest.mark.parametrize(
    ("settings", "ports", "effect"),
    [
        (MEDIAN, (3, 2), (3, 2)),
        (MEDIAN, (3, 3), (3, 0)),
        (MEDIAN, (0, 4), (5, 4)),
        (MEDIAN, (6, 5), (5, 0)),
        (CFAR, (0, 3, 0, 7), (1, 2, 1, 7)),
        (CFAR, (7, 0, 15, 0), (5, 0, 10, 0)),
        (CFAR, (3, 1, 7, 9), (3, 1, 6, 9)),
    ],
)
def test_the_released_rules_for_values_out_of_range(run_stage, settings, ports, effect):
    columns = {s.name: [value, 1] for s, value in zip(settings, ports, strict=True)}
    held = run_stage(Latch(settings), first=[1, 0], **columns)
    assert list(held.values()) == [[value, value] for value in effect]

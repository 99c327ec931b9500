import dataclasses

from rankcore.cli.cores import claim_for, dut_for
from rankcore.formal.proof import prove
from rankcore.golden import Cfar2dConfig

CONFIG = Cfar2dConfig(train="0x1", guard="0", width=2, line_width=3, scale=1.5, no_noise=True)


def test_the_claim_holds_and_tells_one_rank_from_the_next():
    dut = dut_for(CONFIG)
    assert prove(dut, claim_for(CONFIG), 900, 10).outcome in ("bounded", "proved")
    other = dataclasses.replace(
        dut.design, config=dataclasses.replace(CONFIG, k=1, name=CONFIG.top)
    )
    assert prove(dut_for(other), claim_for(CONFIG), 900, 14).outcome == "failed"

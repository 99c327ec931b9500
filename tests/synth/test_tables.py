from rankcore.synth.tables import remarks_on


def test_a_target_that_suits_another_family_is_remarked_on(make_row):
    shaped = [make_row(target="gates", options={"family": name}) for name in ("ice40", "asic")]
    (remark,) = remarks_on(shaped[:1])
    assert "gates suits --family asic" in remark
    assert remarks_on(shaped) == []

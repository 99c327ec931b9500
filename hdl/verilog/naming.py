"""A module name that is safe in our own tool flows."""

import dataclasses
import re

from .design import Design


def with_default_name(design: Design) -> Design:
    """The same Verilog under the module name that it would have without `--name`.

    A user's name may be one that a tool keeps for itself, such as `TOP`, `std` or `SB_LUT4`.
    """
    if design.config.name is None:
        return design
    config = dataclasses.replace(design.config, name=None)
    verilog = re.sub(rf"(?m)^module {design.top}\b", f"module {config.top}", design.verilog)
    return dataclasses.replace(design, config=config, verilog=verilog)

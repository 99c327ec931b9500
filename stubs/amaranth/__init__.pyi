# Amaranth has no annotations. These stubs describe the part of it that we use.

from .hdl import (
    Array as Array,
    C as C,
    Cat as Cat,
    ClockDomain as ClockDomain,
    ClockSignal as ClockSignal,
    Const as Const,
    Elaboratable as Elaboratable,
    EnableInserter as EnableInserter,
    Instance as Instance,
    Module as Module,
    Mux as Mux,
    ResetInserter as ResetInserter,
    ResetSignal as ResetSignal,
    Shape as Shape,
    Signal as Signal,
    Value as Value,
    signed as signed,
    unsigned as unsigned,
)

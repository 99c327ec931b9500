# Amaranth has no annotations. These stubs describe the part of it that we use.

from .hdl import Array as Array
from .hdl import C as C
from .hdl import Cat as Cat
from .hdl import ClockDomain as ClockDomain
from .hdl import ClockSignal as ClockSignal
from .hdl import Const as Const
from .hdl import Elaboratable as Elaboratable
from .hdl import EnableInserter as EnableInserter
from .hdl import Instance as Instance
from .hdl import Module as Module
from .hdl import Mux as Mux
from .hdl import ResetInserter as ResetInserter
from .hdl import ResetSignal as ResetSignal
from .hdl import Shape as Shape
from .hdl import Signal as Signal
from .hdl import Value as Value
from .hdl import signed as signed
from .hdl import unsigned as unsigned

from ..hdl import ShapeLike, Value
from . import wiring
from .data import View

class Signature(wiring.Signature):
    always_valid: bool
    always_ready: bool
    def __init__(
        self, payload_shape: ShapeLike, *, always_valid: bool = False, always_ready: bool = False
    ) -> None: ...
    def create(self, *, path: tuple[str | int, ...] | None = None) -> Interface: ...

# Every payload of ours is a struct.
class Interface:
    signature: Signature
    valid: Value
    ready: Value
    payload: View
    p: View

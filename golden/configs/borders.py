"""The rules that `--border` and `--cval` have in every core."""

from ..errors import Refusal, require_range
from .base import CoreConfig


def check_border(config: CoreConfig, border: str, cval: int) -> None:
    """Refuse a constant that is out of range or unused, and a border without frames."""
    require_range("--cval", cval, *config.sample_range)
    if cval and border != "constant":
        raise Refusal("--cval has no effect here: add --border constant, or drop --cval")
    if not config.framed and border not in ("nearest", "valid"):
        raise Refusal(
            f"--interface valid has no frames, so no --border {border}: "
            "use --interface axis, or drop --border"
        )

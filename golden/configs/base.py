"""What the options of all cores have in common."""

import dataclasses
import hashlib
import numbers
import re
import typing
from collections import Counter
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from ..errors import Refusal, require_range
from ..families import ALIASES, FAMILIES, Family
from ..formats import SampleFormat
from ..ports import Ports, Stream
from .keywords import VERILOG_KEYWORDS
from .settings import Setting

MAX_WIDTH = 64
MAX_NAME_LENGTH = 127  # Verilator shortens longer names.

_ACCEPTED: dict[type, type] = {int: numbers.Integral, float: numbers.Real}
_Default = TypeVar("_Default")


def option(
    default: _Default,
    help: str,
    *,
    choices: tuple[str, ...] = (),
    aliases: dict[str, str] | None = None,
    metavar: str | None = None,
) -> _Default:
    """Declare a field that is also a command-line option. Its annotation gives the type.

    `aliases` maps further spellings to the choices that they stand for.
    """
    metadata = {"help": help, "choices": choices, "aliases": aliases or {}, "metavar": metavar}
    return dataclasses.field(default=default, metadata=metadata)


def flag_of(field_name: str) -> str:
    """The command-line spelling of a field."""
    return "--" + field_name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class CoreConfig:
    """One configuration of a core. Construction raises `Refusal` if it cannot be built."""

    core: ClassVar[str]

    width: int = option(8, "bits per sample, 1 to 64", metavar="W")
    signed: bool = option(False, "samples are two's complement")
    interface: str = option(
        "axis", "AXI4-Stream, or the bare engine without frames", choices=("axis", "valid")
    )
    family: str = option(
        "ice40",
        "the chip that the circuit is shaped for; results never depend on it",
        choices=tuple(FAMILIES),
        aliases=ALIASES,
    )
    registers: bool = option(False, "an AXI4-Lite slave takes the place of the cfg_ ports")
    name: str | None = option(None, "top module; by default it spells out the configuration")

    def __post_init__(self) -> None:
        self._check_types()
        require_range("--width", self.width, 1, MAX_WIDTH)
        if self.name is not None:
            _check_identifier(self.name)
        if self.registers:
            self._check_registers()

    @classmethod
    def option_types(cls) -> dict[str, type]:
        """The type of each option's value when it is given."""
        hints = typing.get_type_hints(cls)
        return {
            field.name: (typing.get_args(hints[field.name]) or (hints[field.name],))[0]
            for field in dataclasses.fields(cls)
        }

    @property
    def framed(self) -> bool:
        """Whether the streams have frames and back-pressure."""
        return self.interface == "axis"

    @property
    def sample_format(self) -> SampleFormat:
        """How the bits of a sample are read."""
        return SampleFormat(self.width, self.signed)

    @property
    def sample_range(self) -> tuple[int, int]:
        """The smallest and the largest sample."""
        return self.sample_format.range

    @property
    def ports(self) -> Ports:
        """What the streams carry. By default each word is one sample, and there is no `user`."""
        return Ports(Stream(self.sample_format), Stream(self.sample_format))

    @property
    def chip(self) -> Family:
        """What the circuit is shaped for."""
        return FAMILIES[self.family]

    @property
    def run_time_settings(self) -> tuple[Setting, ...]:
        """The core's `cfg_` ports, in order."""
        return ()

    @property
    def settings(self) -> dict[str, int]:
        """The width of each of those ports."""
        return {setting.port: setting.width for setting in self.run_time_settings}

    @property
    def essentials(self) -> tuple[str, ...]:
        """The options that are spelt out in names and commands even at their defaults."""
        return ("width",)

    @property
    def unnamed(self) -> tuple[str, ...]:
        """The options that the default name leaves out, so that it outlasts a change in them."""
        return ()

    @property
    def top(self) -> str:
        """The top module's name. By default it spells out every option but the `unnamed`."""
        if self.name is not None:
            return self.name
        words = ["rankcore", self.core]
        # A choice stands alone unless two options have it, as `valid` may be.
        fields = dataclasses.fields(self)
        owners = Counter(choice for field in fields for choice in field.metadata["choices"])
        named = {n: value for n, value in self._spelt_out().items() if n not in self.unnamed}
        for name, value in named.items():
            label = name.replace("_", "")
            text = str(value).replace("-", "m").replace(".", "p").replace("+", "")
            is_word = isinstance(value, str) and text.isalpha() and owners[text] == 1
            words.append(label if value is True else text if is_word else label + text)
        name = "_".join(words)
        if len(name) <= MAX_NAME_LENGTH:
            return name
        digest = hashlib.sha256(name.encode()).hexdigest()[:12]
        return f"{name[: MAX_NAME_LENGTH - len(digest) - 1].rstrip('_')}_{digest}"

    def options(self) -> dict[str, Any]:
        """Every option by its field name, as manifests and reports store them."""
        return dataclasses.asdict(self)

    def arguments(self) -> list[str]:
        """The command-line words that give this configuration, the core's name first."""
        words = [self.core]
        for name, value in self._spelt_out().items():
            words += [flag_of(name)] if value is True else [flag_of(name), str(value)]
        return words

    def _spelt_out(self) -> dict[str, Any]:
        chosen = {name: getattr(self, name) for name in self.essentials}
        for field in dataclasses.fields(self):
            if getattr(self, field.name) != field.default:
                chosen[field.name] = getattr(self, field.name)
        return {name: value for name, value in chosen.items() if value is not None}

    def _check_registers(self) -> None:
        if not self.framed:
            raise Refusal(
                "--registers needs AXI4-Stream: use --interface axis, or drop --registers"
            )
        # Under `--runtime` the settings depend on options that have not been checked yet.
        runtime = getattr(self, "runtime", None)
        if not runtime and not self.run_time_settings:
            remedy = "drop --registers" if runtime is None else "add --runtime, or drop --registers"
            raise Refusal(f"this {self.core} has no settings for --registers to hold: {remedy}")

    def _check_types(self) -> None:
        types = self.option_types()
        for field in dataclasses.fields(self):
            value, kind, flag = getattr(self, field.name), types[field.name], flag_of(field.name)
            if kind is Any or (value is None and field.default is None):
                continue  # An option of any type is checked by its core.
            if not isinstance(value, _ACCEPTED.get(kind, kind)):
                raise Refusal(f"{flag} {value!r} has the wrong type: give a {kind.__name__}")
            value = field.metadata["aliases"].get(value, value)
            object.__setattr__(self, field.name, kind(value))  # NumPy scalars become plain.
            choices = field.metadata["choices"]
            if choices and value not in choices:
                raise Refusal(f"{flag} {value!r} is unknown: choose from {', '.join(choices)}")


def _check_identifier(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or len(name) > MAX_NAME_LENGTH:
        raise Refusal(
            f"--name {name!r} is not a Verilog identifier: use up to {MAX_NAME_LENGTH} letters, "
            "digits and underscores, and do not start with a digit"
        )
    if name in VERILOG_KEYWORDS:
        raise Refusal(f"--name {name!r} is a Verilog keyword: choose another, such as my_{name}")

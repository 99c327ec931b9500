"""Command-line options made from the fields of a core's configuration."""

import argparse
import contextlib
import dataclasses
import itertools
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from ..golden.configs.base import CoreConfig, flag_of
from ..golden.configs.floats import FloatConfig
from ..golden.configs.optimize import OptimizeConfig
from ..golden.configs.sideband import SidebandConfig
from ..golden.errors import OutOfRange, Refusal

MAX_SWEEP = 4096
#: Several cores inherit these options. The help lists them last, so that a core's size comes first.
_ADD_ONS = (FloatConfig, OptimizeConfig, SidebandConfig)


class Sweep(NamedTuple):
    """The combinations of options that can be built, and a line on each of the others."""

    configs: list[Any]
    left_out: list[str]


def add_config_options(
    parser: argparse.ArgumentParser,
    config_type: type[CoreConfig],
    *,
    sweep: bool = False,
    only: Collection[str] | None = None,
) -> None:
    """Add an option for each field, or for those in `only`. With `sweep` they take comma lists.

    An option that was not given is absent from the parsed arguments.
    """
    note = "A comma list in an option is a sweep." if sweep else None
    own = parser.add_argument_group(f"options of {config_type.core}", note)
    common = parser.add_argument_group("options of every core")
    shared_names = {field.name for field in dataclasses.fields(CoreConfig)}
    kinds = config_type.option_types()
    fields = [f for f in dataclasses.fields(config_type) if only is None or f.name in only]
    add_ons = {f.name for kind in _ADD_ONS for f in dataclasses.fields(kind)} - shared_names
    for field in sorted(fields, key=lambda field: field.name in add_ons):
        settings: dict[str, Any] = {"default": argparse.SUPPRESS, "help": _help(field)}
        if kinds[field.name] is bool:
            settings["action"] = "store_true"
        else:
            read = _with_aliases(value_reader(kinds[field.name]), field.metadata["aliases"])
            settings["type"] = comma_list(read) if sweep else read
            settings["metavar"] = "|".join(field.metadata["choices"]) or field.metadata["metavar"]
        group = common if field.name in shared_names else own
        group.add_argument(flag_of(field.name), **settings)
    parser.set_defaults(config_type=config_type, config_fields=[field.name for field in fields])


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The core's options that the user gave, by field name."""
    return {name: getattr(args, name) for name in args.config_fields if name in args}


def config_from(args: argparse.Namespace, **inferred: Any) -> Any:
    """The configuration that was asked for. `inferred` fills in options that were not given."""
    return args.config_type(**{**inferred, **given_options(args)})


def sweep_from(args: argparse.Namespace) -> Sweep:
    """Every combination of the comma lists, in the order of the fields. Refuses if none is left."""
    lists = {
        name: value if isinstance(value, list) else [value]
        for name, value in given_options(args).items()
    }
    count = math.prod(len(values) for values in lists.values())
    if count > MAX_SWEEP:
        swept = ", ".join(flag_of(name) for name, values in lists.items() if len(values) > 1)
        raise Refusal(
            f"the sweep has {count:,} designs, and the limit is {MAX_SWEEP:,}: "
            f"shorten the lists of {swept}"
        )
    combinations = [
        dict(zip(lists, each, strict=True)) for each in itertools.product(*lists.values())
    ]
    configs, refused = [], []
    for options in combinations:
        try:
            config = args.config_type(**options)
            if options.get("latency"):  # Only the hardware knows whether that is within reach.
                args.hardware(config)
            configs.append(config)
        except Refusal as error:
            refused.append((options, error))
    if not configs:
        raise refused[0][1]
    _refuse_mistyped_values(args.config_type, lists, refused)
    varied = [name for name, values in lists.items() if len(values) > 1]
    left_out = [
        f"Left out {' '.join(f'{flag_of(name)} {options[name]}' for name in varied)}: {error}"
        for options, error in refused
    ]
    return Sweep(configs, left_out)


def _refuse_mistyped_values(
    config_type: type[CoreConfig],
    lists: dict[str, list[Any]],
    refused: list[tuple[dict[str, Any], Refusal]],
) -> None:
    """An unknown choice, or a number that is out of range in every combination, is a mistake."""
    choices = {field.name: field.metadata["choices"] for field in dataclasses.fields(config_type)}
    combinations = math.prod(len(values) for values in lists.values())
    for name, values in lists.items():
        for value in values:
            errors = [error for options, error in refused if options[name] == value]
            unknown = choices[name] and value not in choices[name]
            out_of_range = len(errors) == combinations // len(values) and all(
                isinstance(error, OutOfRange) and str(error).startswith(f"{flag_of(name)} ")
                for error in errors
            )
            if unknown or out_of_range:
                raise errors[0]


def number(text: str) -> float:
    """A whole number stays an integer, so that 64 bits stay exact. Only a float has -0."""
    with contextlib.suppress(ValueError):
        whole = int(text, 16 if "0x" in text.lower() else 10)
        return -0.0 if whole == 0 and "-" in text else whole
    return float(text)


def value_reader(kind: Any) -> Callable[[str], Any]:
    """An argparse type that reads one `int`, `float` or `str`; for `Any`, a `number`."""
    if kind is Any:
        return number

    def read(text: str) -> Any:
        try:
            return int(text, 16) if kind is int and "0x" in text.lower() else kind(text)
        except ValueError:
            wanted = "one whole number" if kind is int else "one number, such as 2.5 or 1e-4"
            raise argparse.ArgumentTypeError(f"give {wanted}, not {text!r}") from None

    return read


def comma_list(read: Callable[[str], Any] = str) -> Callable[[str], list[Any]]:
    """An argparse type that reads a comma list, without its repeats."""
    return lambda text: list(dict.fromkeys(read(word.strip()) for word in text.split(",")))


def _with_aliases(read: Callable[[str], Any], aliases: Mapping[str, str]) -> Callable[[str], Any]:
    """An alias is replaced as it is read, so that a sweep of both spellings has one design."""
    return (lambda text: read(aliases.get(text, text))) if aliases else read


def _help(field: "dataclasses.Field[Any]") -> str:
    metadata: Mapping[str, Any] = field.metadata
    text = str(metadata["help"])
    if field.default is not None and field.default is not False:
        text += f" (default: {field.default})"
    return text.replace("%", "%%")

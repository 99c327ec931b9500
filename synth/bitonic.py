"""A bitonic sorter as it is commonly written: the baseline of the word sorter."""


def bitonic_layers(size: int) -> list[list[tuple[int, int]]]:
    """Batcher's bitonic sort, as layers of compare-exchange pairs with the lesser key first.

    Each merge starts by mirroring its second half. All comparators then point the same way, so a
    size that is no power of two just lacks those of the missing lanes.
    """
    layers = []
    for merge in range((size - 1).bit_length()):
        for mask in [(2 << merge) - 1, *(1 << bit for bit in reversed(range(merge)))]:
            layers.append([(a, a ^ mask) for a in range(size) if a < a ^ mask < size])
    return layers


def bitonic_verilog(depth: int, width: int, keep: int, payload: int, index: bool) -> str:
    """The module `bitonic`, with a register behind each layer. Synthesis prunes it to `keep`.

    If more than the keys comes out, each key has its index appended, which makes it stable.
    """
    layers = bitonic_layers(depth)
    last, index_bits = len(layers), (depth - 1).bit_length() if index or payload else 0
    bits = width + index_bits + payload  # An entry is a key, an index and a payload, from the top.

    def entering(lane: int) -> str:
        parts = [f"i_data[{lane * width} +: {width}]"]
        parts += [f"{index_bits}'d{lane}"] * bool(index_bits)
        parts += [f"i_user[{lane * payload} +: {payload}]"] * bool(payload)
        return f"wire [{bits - 1}:0] s0_{lane} = {{{', '.join(parts)}}};"

    def leaving(low: int, count: int) -> list[str]:
        return [f"s{last}_{lane}[{low} +: {count}]" for lane in reversed(range(keep)) if count]

    user = leaving(payload, index_bits * index) + leaving(0, payload)
    ports = ["input clk, rst, i_valid", f"input [{depth * width - 1}:0] i_data"]
    ports += [f"input [{depth * payload - 1}:0] i_user"] * bool(payload)
    ports += ["output o_valid", f"output [{keep * width - 1}:0] o_data"]
    ports += [f"output [{keep * (index_bits * index + payload) - 1}:0] o_user"] * bool(user)
    registers = (f"s{stage}_{lane}" for stage in range(1, last + 1) for lane in range(depth))
    lines = [
        f"module bitonic({', '.join(ports)});",
        *map(entering, range(depth)),
        f"reg [{bits - 1}:0] {', '.join(registers)};",
        f"reg [{last - 1}:0] valid;",
        f"assign o_valid = valid[{last - 1}];",
        f"assign o_data = {{{', '.join(leaving(bits - width, width))}}};",
        *[f"assign o_user = {{{', '.join(user)}}};"] * bool(user),
        "always @(posedge clk) begin",
        "valid <= rst ? 0 : {valid, i_valid};",
    ]
    for stage, layer in enumerate(layers):
        source = [f"s{stage}_{lane}" for lane in range(depth)]
        for a, b in layer:
            x, y = source[a], source[b]
            swap = f"{x}[{bits - 1}:{payload}] > {y}[{bits - 1}:{payload}]"
            source[a], source[b] = f"{swap} ? {y} : {x}", f"{swap} ? {x} : {y}"
        lines += [f"s{stage + 1}_{lane} <= {source[lane]};" for lane in range(depth)]
    return "\n".join([*lines, "end", "endmodule", ""])

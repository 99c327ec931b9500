"""The limits and the cost of `--arch flash`."""

from .base import Architecture, RankSpec


class Flash(Architecture):
    name = "flash"
    # It remembers the order of every pair of samples, so its size grows with the window's square.
    longest_window = 256

    @classmethod
    def area(cls, spec: RankSpec) -> float:
        width, window, family, reads = spec.width, spec.window, spec.family, len(spec.ranks)
        orders = sum(family.line_area(1, age) for age in range(1, window))
        counter = spec.match_bits * {0: 2.7, 4: 2.1, 6: 1.1}[family.lut_inputs] + 1.3 * reads
        if family.shift_bits > 1:  # The taps fit the flip-flops beside the comparators.
            samples = reads * family.line_area(width, window)
        elif family.lut_inputs == 6:  # Taps and orders fit the two registers beside each table.
            samples = reads * window * width / 2
            logic = (window - 1) * (family.compare_area(width) + counter) + samples
            return max(logic, (orders + window * (width + spec.match_bits)) / 2) + 10
        else:
            samples = window * width * (1 + reads * (0.7 if family.lut_inputs else 0.23))
        return (window - 1) * (family.compare_area(width) + counter) + orders + samples + 10

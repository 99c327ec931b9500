"""The CFAR detectors."""

from ..designs import Line, Table


def cfar(method: str, train: int, area: int, mhz: int, headline: bool = False) -> Line:
    design = f"cfar --train {train} --guard 2 --width 16 --method {method}"
    goals: dict[str, float] = {"area": area, "fmax_mhz": mhz}
    return Line(f"CFAR {method}, {2 * train} cells of 16 bits", design, goals, headline=headline)


def behind_fft(label: str, options: str, **goals: float) -> Line:
    return Line(label, f"cfar --width 16 --guard 2 {options}", goals)


IQ_LOG = "--iq --train 8 --no-noise --detector log --db-per-count 0.25"
SLOWER = [
    behind_fft(f"64 cells{kind}, within {clocks}", f"--train 32 {options} --interval {clocks}")
    for kind, options in ((", no noise", "--no-noise"), ("", "--method os"))
    for clocks in (1, 8)
]

TABLES = [
    Table(
        "cfar-fft",
        "CFAR detector behind an FFT",
        [
            behind_fft(
                "I and Q, magnitude, no noise",
                "--iq --train 8 --no-noise --detector linear",
                area=2050,
                fmax_mhz=130,
            ),
            behind_fft("I and Q, logarithm, no noise", IQ_LOG, area=1200, fmax_mhz=130),
            behind_fft(
                "64 cells, no noise, within 40",
                "--train 32 --no-noise --interface valid --interval 40",
                area=850,
                fmax_mhz=120,
            ),
            *SLOWER[2:],
            behind_fft(
                "64 cells, within 100", "--train 32 --interval 100", area=2200, fmax_mhz=110
            ),
            behind_fft("any method", "--method any --runtime --train 8", area=4800, fmax_mhz=110),
        ],
    ),
    Table(
        "cfar-fft-xilinx",
        "CFAR detector behind an FFT",
        [behind_fft("I and Q, logarithm, no noise", IQ_LOG, slices=100, dsp=2), *SLOWER],
        "xilinx",
    ),
    Table(
        "cfar",
        "CFAR detector",
        [
            cfar("os", 8, 1600, 110, headline=True),
            cfar("os", 16, 3400, 100),
            cfar("ca", 16, 1000, 120),
            Line(
                "CFAR os, 16 cells of 16 bits, no noise",
                "cfar --train 8 --guard 2 --width 16 --no-noise",
                {"area": 950, "fmax_mhz": 140},
            ),
            Line(
                "CFAR os, 128 cells of 16 bits, no noise",
                "cfar --train 64 --guard 4 --width 16 --no-noise",
                {"area": 3400, "fmax_mhz": 120},
            ),
            Line(
                "map CFAR os, 9x9 cells of 16 bits, no noise",
                "cfar2d --train 3 --guard 1 --width 16 --line-width 128 --no-noise",
                {"lc": 2500, "bram": 9, "fmax_mhz": 125},
            ),
            Line(
                "map CFAR ca, 13x21 cells of 16 bits",
                "cfar2d --train 4x8 --guard 2 --width 16 --line-width 128 --method ca",
                {"lc": 1600, "bram": 16, "fmax_mhz": 115},
            ),
        ],
    ),
]

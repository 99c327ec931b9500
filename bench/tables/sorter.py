"""The sorter."""

from ..designs import Line, Table

#: Each word sorter's options, its goal for merit on the iCE40, and that for slices on Xilinx.
WORDS = {
    "8 keys of 16 bits": ("--depth 8 --width 16", 122, 185),
    "16 keys of 12 bits, with indices": ("--depth 16 --width 12 --index", 39, 690),
    "top 4 of 32 keys of 12 bits, with indices": (
        "--depth 32 --keep 4 --width 12 --index",
        34,
        610,
    ),
}


def words(target: str) -> Table:
    lines = []
    for label, (sizes, merit, slices) in WORDS.items():
        goals = {"merit": merit} if target == "ice40" else {"slices": slices, "levels": 4.0}
        options = f"--mode word {sizes} --interface valid"
        lines.append(Line(f"word sorter, {label}", f"sorter {options}", dict(goals)))
        lines.append(Line(f"bitonic baseline, {label}", f"bitonic {options}"))
    return Table(f"word-sorter-{target}", "Word sorter, where a sample is a word", lines, target)


def merge(depth: int, goals: dict[str, float]) -> Line:
    design = f"sorter --mode merge --depth {depth} --width 16"
    return Line(f"merge sorter {depth}x16", design, goals)


TABLES = [
    Table(
        "sorter",
        "Sorter",
        [
            Line("sorter 9x8", "sorter --depth 9 --width 8", {"merit": 280}),
            Line("sorter 31x16", "sorter --depth 31 --width 16", {"merit": 40}, headline=True),
            merge(1024, {"merit": 20, "bram": 12}),
        ],
    ),
    words("ice40"),
    Table("sorter-xilinx", "Sorter", [merge(4096, {"slices": 340, "bram": 10})], "xilinx"),
    words("xilinx"),
]

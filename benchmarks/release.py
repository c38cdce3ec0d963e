"""Time the whole command beside release 0.1.0, on that release's own examples."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.ship import CHECKOUT, RELEASE, measure, source_of
from benchmarks.table import header, row

WEB_FRAME = '{{ at = "{} m", profile = "T 600x14 + 200x20" }}'
LONG_BOW = {
    "bays = 10": "bays = 32",
    WEB_FRAME.format(12): ", ".join(WEB_FRAME.format(x) for x in range(12, 29, 4)),
}
# Label: the example, changes to its text, and the number of turns.
EXAMPLES = {"kemi": ("kemi", {}, 3), "bow": ("bow", {}, 2), "long bow": ("bow", LONG_BOW, 1)}


def run(source, example, changes):
    """Seconds, peak memory in GB and the worst damage, starting from an empty store."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(example, Path(temporary, "example"))
        text = (folder / "case.toml").read_text(encoding="utf-8")
        for old, new in changes.items():
            text = text.replace(old, new)
        (folder / "case.toml").write_text(text, encoding="utf-8")
        seconds, memory, result = measure(source, folder, "case")
        return seconds, memory, result["worst"]["damage"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        release = source_of(RELEASE, Path(folder))
        header("Example", "Time", "Times as fast", "Share of its memory", "Share of its damage")
        for label, (name, changes, turns) in EXAMPLES.items():
            given = release / "examples" / name, changes
            runs = [(run(release, *given), run(CHECKOUT, *given)) for _ in range(turns)]
            old, new = (min(own) for own in zip(*runs, strict=True))
            shares = (f"{new[index] / old[index]:.0%}" for index in (1, 2))
            row(label, f"{new[0]:.1f} s", f"{old[0] / new[0]:.1f}", *shares)


if __name__ == "__main__":
    main()

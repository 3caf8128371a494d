"""What the twins of the programs in examples/ share."""
import contextlib
import io
from pathlib import Path

DATA = Path(__file__).resolve().parents[3] / "examples" / "data"


class Output(list):
    """What a program prints, piece by piece, with a note of which pieces have their rows in a fixed order."""

    def line(self, text):
        self.append({"printed": f"{text}\n", "ordered": True})

    def schema(self, frame):
        self.line(frame.schema.treeString())

    def show(self, frame, *args, ordered=True):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            frame.show(*args)
        self.append({"printed": printed.getvalue(), "ordered": ordered})

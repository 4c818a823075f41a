"""A compiler that is a program. It gets its files as arguments or on its standard streams, and no shell is involved."""

import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qmddcheck.circuit.limits import MAX_FILE_BYTES
from qmddcheck.reducing.trials import CompilerError

_PLACEHOLDER = re.compile(r"\{(input|output)\}")
_COMPLAINT_BYTES = 400


@dataclass(frozen=True)
class Command:
    words: Sequence[str]
    # Each call works in a folder of its own inside this one, which the caller removes.
    folder: str
    # With their dots, for the files that stand for {input} and {output}.
    extensions: tuple[str, str]

    def __call__(self, content: bytes) -> bytes:
        named = {name for word in self.words for name in _PLACEHOLDER.findall(word)}
        with tempfile.TemporaryDirectory(dir=self.folder, ignore_cleanup_errors=True) as folder:
            files = {
                name: Path(folder, name + end) for name, end in zip(("input", "output"), self.extensions, strict=True)
            }
            files["input"].write_bytes(content)
            printed, complaints = Path(folder, "stdout"), Path(folder, "stderr")
            words = [_PLACEHOLDER.sub(lambda found: str(files[found[1]]), word) for word in self.words]
            # These are files and not pipes, which a process that the compiler leaves running would keep open.
            with (
                open(os.devnull if "input" in named else files["input"], "rb") as stdin,
                printed.open("wb") as stdout,
                complaints.open("wb") as stderr,
            ):
                try:
                    code = subprocess.call(words, stdin=stdin, stdout=stdout, stderr=stderr)
                except OSError as error:
                    raise CompilerError(f"{words[0]} cannot be run: {error.strerror}") from None
            if code:
                how = f"exit code {code}" if code > 0 else f"signal {-code}"
                raise CompilerError(f"it ended with {how}{_last_line(complaints)}")
            result = files["output"] if "output" in named else printed
            if not result.is_file() or not result.stat().st_size:
                where = "{output}" if "output" in named else "standard output, and the command has no {output}"
                raise CompilerError(f"it wrote nothing to {where}{_last_line(complaints)}")
            with result.open("rb") as file:
                return file.read(min(result.stat().st_size, MAX_FILE_BYTES + 1))


def _last_line(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _COMPLAINT_BYTES, 0))
        lines = file.read(_COMPLAINT_BYTES).decode(errors="replace").strip().splitlines()
    return f" ({lines[-1].strip()})" if lines else ""

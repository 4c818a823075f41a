"""The terminal transcripts in the docs are run, and their links followed.

`python tests/test_docs.py` rewrites each transcript that differs from what its commands print.
"""

import io
import re
import shlex
import shutil
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from qmddcheck.cli.main import group, main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
TRANSCRIPTS = [transcript for page in PAGES for transcript in BLOCK.findall(page.read_text(encoding="utf-8"))]

# A program, and what it prints if a block of text follows. Those of docs/api.md are run by test_api.py.
PROGRAM = re.compile(r"```python\n((?:(?!```).)*)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)
PAGES_WITH_PROGRAMS = [ROOT / "README.md", ROOT / "docs/guide.md"]


def rerun(transcript):
    """Runs the commands of a transcript beside a copy of the examples, and gives the transcript that they make."""
    printed, code = io.StringIO(), None
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(printed), redirect_stderr(printed):
        shutil.copytree(ROOT / "examples", "examples")
        for command in re.findall(r"^\$ (.*)", transcript, re.MULTILINE):
            print("$", command)
            match shlex.split(command):
                case ["qmddcheck", *arguments]:
                    code = main(arguments)
                case ["cat", path]:
                    print(Path(path).read_text(encoding="utf-8"), end="")
                case ["echo", "$?"]:
                    print(code)
                case _:
                    raise ValueError(f"a transcript cannot run {command}")
    return printed.getvalue()


def masked(transcript):
    """Hides what depends on the machine, and the counts of a method, which are no part of the interface."""
    transcript = re.sub(r"^qmddcheck: warning: the kernels are interpreted.*\n", "", transcript, flags=re.MULTILINE)
    transcript = re.sub(r"\d+\.\d+ s\b", "SECONDS", transcript)
    transcript = re.sub(r"(?<=at most )[\d.]+e-[1-9]\d+", "BELOW 1e-9", transcript)
    transcript = re.sub(r"(?m)^  statistics .*", lambda row: re.sub(r"\d[\d,]*", "N", row[0]), transcript)
    # How far a check has come when its time runs out decides all the rows after the reason.
    return re.sub(r"  reason +(the time limit .*\n)(  .*\n)*", r"\1", transcript)


@pytest.mark.parametrize("transcript", TRANSCRIPTS, ids=lambda transcript: transcript.splitlines()[0])
def test_a_transcript_shows_all_that_is_printed(transcript):
    assert masked(rerun(transcript)) == masked(transcript)


def printed_by(program, names):
    with chdir(ROOT), redirect_stdout(io.StringIO()) as printed:
        exec(program, names)
    return printed.getvalue()


@pytest.mark.parametrize("page", PAGES_WITH_PROGRAMS, ids=lambda page: page.name)
def test_programs_print_what_is_shown(page):
    pytest.importorskip("qiskit")
    programs, names = PROGRAM.findall(page.read_text(encoding="utf-8")), {"__name__": "example"}
    assert programs
    for program, shown in programs:
        assert masked(printed_by(program, names)) == masked(shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    # Markdown makes no links inside a block of code.
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("name", group.list_commands(None))
def test_every_flag_is_in_the_docs(name):
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for parameter in group.get_command(None, name).params:
        assert parameter.param_type_name == "argument" or any(flag in text for flag in parameter.opts), parameter.opts


def refreshed(block):
    actual = rerun(block[0])
    return block[0] if masked(actual) == masked(block[0]) else actual


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(BLOCK.sub(refreshed, page.read_text(encoding="utf-8")), encoding="utf-8")
    for page in PAGES_WITH_PROGRAMS:
        text, names = page.read_text(encoding="utf-8"), {"__name__": "example"}
        for program, shown in PROGRAM.findall(text):
            if masked(actual := printed_by(program, names)) != masked(shown):
                text = text.replace(f"{program}```\n\n```text\n{shown}", f"{program}```\n\n```text\n{actual}")
        page.write_text(text, encoding="utf-8")

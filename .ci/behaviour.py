"""Tests what differs between platforms: paths, encodings, locks, open files, signals and the stack.

Usage: behaviour.py REFERENCE COMMAND..., where COMMAND starts the program under test, as in `wine awaystep.exe`, and
REFERENCE is a program whose bytes it must give. The two may be the same program.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

REFERENCE, *COMMAND = (str(Path(word).absolute()) if Path(word).is_file() else word for word in sys.argv[1:])
IS_WINDOWS = COMMAND[-1].endswith(".exe")

SMALL = 'seeds = 3\n[problem]\nfamily = "strongly-convex"\nn = 12\nsupport = 3\ndelta = [0.01, 0.1]\n'
# A run takes about a millisecond.
LONG = '[problem]\nfamily = "strongly-convex"\nn = 150\nsupport = 10\ncondition = 1000\n'


def write(name: str, text: str) -> None:
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text.encode())


def run(status: int, *words: str, command: list[str] = COMMAND) -> str:
    """All that the program writes, which must be UTF-8."""
    ran = subprocess.run([*command, *words], stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")
    assert ran.returncode == status, (words, ran)
    return ran.stdout + ran.stderr


def published(out: str) -> dict[str, bytes]:
    files = [file for part in ("results", "figures") for file in Path(out, part).rglob("*") if file.is_file()]
    kept = (file for file in files if "store" not in file.parts and file.name != "timings.csv")
    return {file.relative_to(out).as_posix(): file.read_bytes() for file in kept}


def assert_as_reference(*lines: list[str]) -> None:
    """The current folder holds what these commands publish with the reference program."""
    for words in lines:
        run(0, *words, "--out", "reference", command=[REFERENCE])
    ours, theirs = published("."), published("reference")
    different = sorted(name for name in ours | theirs if ours.get(name) != theirs.get(name))
    assert len(theirs) > 6 and not different, different


@contextmanager
def under_way(seeds: int) -> Iterator[subprocess.Popen[bytes]]:
    """A long experiment that has saved some of its runs."""
    write("long.toml", f"seeds = {seeds}\n{LONG}")
    log = Path("results/long/store/runs.log")
    with subprocess.Popen([*COMMAND, "long.toml", "--threads", "1", "--quiet"], stdin=subprocess.DEVNULL) as process:
        try:
            while not (log.exists() and log.stat().st_size > 20_000):
                assert process.poll() is None, "it ended too soon"
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def test_every_format_has_the_same_bytes() -> None:
    write("x.toml", SMALL + '[output]\nformats = ["png", "pdf", "tex"]\nparquet = true\n')
    run(0, "x.toml")
    assert_as_reference(["x.toml"])


def test_a_certificate_has_the_same_bytes() -> None:
    write("x.toml", '[problem]\nfamily = "nonconvex"\nn = 30\nnegative = 3\n[solver]\nstep = "adaptive"\n')
    run(0, "replay", "x.toml", "--certificate", "ours.json")
    run(0, "replay", "x.toml", "--certificate", "theirs.json", command=[REFERENCE])
    assert Path("ours.json").read_bytes() == Path("theirs.json").read_bytes()


def test_a_pattern_gives_the_same_runs_and_instances() -> None:
    # The files have one name, so their paths are the cells. `a/` sorts before `a0/`, and `a\` would sort after it.
    for place, folder in enumerate(["a", "a0", "δ é"]):
        write(f"specs/data/{folder}/q.csv", f"{place + 2},1,0\r\n1,2,0\r\n0,0,3\r\n")
    write("specs/süß.toml", '[problem]\r\nfamily = "quadratic"\r\ndata = "data/*/q.csv"\r\nc = [0, 0, 2]\r\n')
    spec = "specs\\*.toml" if IS_WINDOWS else "specs/süß.toml"
    assert "süß: 3 runs" in run(0, spec)
    run(0, "export", "specs/süß.toml")
    assert ",data/δ é/q.csv," in Path("results/süß/runs.csv").read_text("utf-8")
    assert_as_reference(["specs/süß.toml"], ["export", "specs/süß.toml"])


def test_a_killed_run_resumes_at_once() -> None:
    with under_way(2000) as process:
        process.kill()
    said = run(0, "long.toml")
    assert " stored, " in said and ", 0 to compute" not in said and "waiting" not in said, said
    assert_as_reference(["long.toml"])


def test_an_interrupt_leaves_nothing_behind() -> None:
    if os.name == "nt":
        return print("  skipped: Python cannot send Ctrl-C to one process of a console")
    with under_way(50_000) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert [file.name for file in Path("results/long/store").iterdir()] == ["runs.log"]


def test_a_second_writer_is_refused_and_a_shard_may_read() -> None:
    with under_way(50_000) as process:
        assert "another awaystep process" in run(2, "long.toml")
        run(0, "long.toml", "--shard", "1/1000")
        assert process.poll() is None, "it ended too soon"


def test_a_file_that_is_open_elsewhere_leaves_no_mixed_results() -> None:
    write("x.toml", SMALL)
    run(0, "x.toml")
    before = published(".")
    write("x.toml", SMALL.replace("seeds = 3", "seeds = 4"))
    if IS_WINDOWS:
        # The shell holds the file open, as Excel would.
        program = ("Z:" * (len(COMMAND) > 1) + COMMAND[-1]).replace("/", "\\")
        write("held.bat", f'@"{program}" x.toml < results\\x\\summary.csv\r\n')
        assert "close any program" in run(2, "/c", "held.bat", command=[*COMMAND[:-1], "cmd"])
        assert published(".") == before
    run(0, "x.toml")
    assert published(".") != before
    assert_as_reference(["x.toml"])


def test_the_deepest_spec_fits_on_the_stack() -> None:
    write("x.toml", SMALL + f'[[claim]]\nname = "deep"\nholds = "{"(" * 30}n{")" * 30} > 1"\n')
    run(0, "x.toml")
    write("y.toml", f"seeds = {'[' * 79}{']' * 79}\n{SMALL.removeprefix('seeds = 3')}")
    assert "y.toml:1" in run(2, "y.toml")


def test_a_name_that_the_system_keeps_is_refused_at_once() -> None:
    write("x.toml", SMALL + '[[figure]]\nkind = "convergence"\nname = "con"\n')
    assert ("for a device" in run(2 * IS_WINDOWS, "x.toml")) == IS_WINDOWS


def test_the_memory_is_that_of_this_machine() -> None:
    # Each thread needs 3 GiB, so the memory decides how many there are.
    write("x.toml", 'seeds = 4000\n[problem]\nfamily = "strongly-convex"\nn = 20000\n')
    said = (run(0, "x.toml", "--dry-run", "--threads", "4000", command=it) for it in (COMMAND, [REFERENCE]))
    ours, theirs = (int(text.split()[-1]) for text in said)
    assert abs(ours - theirs) <= 1 + theirs / 2, (ours, theirs)


for name, test in list(globals().items()):
    if name.startswith("test_"):
        print(name.removeprefix("test_").replace("_", " "), flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            start = os.getcwd()
            os.chdir(scratch)
            try:
                test()
            finally:
                os.chdir(start)

"""What is different on Windows, imitated here."""

import errno
import os
import signal
from pathlib import Path

import pytest

from rrap_runner.cli.arguments import parse_arguments
from rrap_runner.cli.sweep_syntax import parse_axis
from rrap_runner.runner import folders
from scripts.harness import COMMAND, LOOSE_PROOF, TEN_SPREADS, require_tracked, rows, started, wait_until

JOBLIB = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")

# Our code finds only the names that Python 3.11 has on Windows. Libraries keep the rest, as they go by sys.platform.
SITECUSTOMIZE = '''
import os, signal, sys, types, warnings

KEPT = {
    signal: """Handlers NSIG SIGABRT SIGFPE SIGILL SIGINT SIGSEGV SIGTERM SIG_DFL SIG_IGN Signals default_int_handler
        getsignal raise_signal set_wakeup_fd signal strsignal valid_signals""".split(),
    os: """DirEntry F_OK O_APPEND O_CREAT O_EXCL O_RDONLY O_RDWR O_TRUNC O_WRONLY PathLike R_OK SEEK_CUR SEEK_END
        SEEK_SET W_OK X_OK abort access altsep chdir chmod close cpu_count curdir devnull dup dup2 environ execv execve
        fdopen fsdecode fsencode fspath fstat fsync ftruncate get_terminal_size getcwd getenv getpid getppid isatty kill
        linesep link listdir lseek lstat makedirs mkdir name open pardir path pathsep pipe read readlink remove rename
        replace rmdir scandir sep set_inheritable stat stat_result strerror symlink times truncate umask unlink urandom
        utime waitpid walk write""".split(),
}

class AsOnWindows(types.ModuleType):
    def __getattribute__(self, name):
        caller = sys._getframe(1).f_globals.get("__package__") or ""
        if caller.startswith("rrap_runner") and name[0] != "_" and name not in KEPT[self]:
            raise AttributeError(f"Windows has no {name}")
        return super().__getattribute__(name)

os.__class__ = signal.__class__ = AsOnWindows
warnings.filterwarnings("error", category=EncodingWarning, module="rrap_runner")
with open(os.path.join(os.path.dirname(__file__), "commands"), "a", encoding="utf-8") as log:
    print(*sys.orig_argv, file=log)
'''


@pytest.fixture
def windows(tmp_path):
    """The variables that bring it into every process."""
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text(SITECUSTOMIZE)
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    return {"PYTHONPATH": path, "PYTHONWARNDEFAULTENCODING": "1", "PYTHONIOENCODING": "cp1252"}


@pytest.mark.parametrize("launcher", [(), JOBLIB], ids=["basic", "joblib"])
def test_the_main_sweep(launcher, rrap, windows, tmp_path):
    done = rrap(*TEN_SPREADS, *launcher, LOOSE_PROOF, "system.name=泵站", "hydra.sweep.dir=s", env=windows)
    assert "Traceback" not in done.stderr
    require_tracked(tmp_path / "s", tmp_path, jobs=10)
    commands = (tmp_path / "site/commands").read_text()
    assert "uploader" in commands and ("popen_loky" in commands) == bool(launcher)


def test_ctrl_c_stops_a_sweep_with_no_shield_for_its_workers(windows, tmp_path):
    words = "solver.evaluations=1e10", "seed=range(3)", "-m", *JOBLIB, "tracking=none", "hydra.sweep.dir=s"
    with started([*COMMAND, *words], tmp_path, env=os.environ | windows) as command:
        wait_until(lambda: command.poll() is not None or len(list(tmp_path.glob("s/*/run.json"))) == 2)
        os.killpg(command.pid, signal.SIGINT)
        output = command.communicate()[0]
    assert command.returncode == 130 and "Traceback" not in output
    assert [row["status"] for row in rows(tmp_path / "s/sweep.csv")] == ["killed", "killed", "not_run"]


def test_submitit_is_refused(rrap, windows):
    assert "Use hydra/launcher=joblib" in rrap("-m", "hydra/launcher=submitit_local", env=windows, status=2).stderr


@pytest.mark.parametrize(
    ("argument", "values"),
    [
        (r"system=C:\x\y.csv", ["C:/x/y.csv"]),
        (r"system=\\server\(old)\a.csv,D:\b.csv", ["//server/(old)/a.csv", "D:/b.csv"]),
        (r"system.parts=x\[1]\Süd.xlsx", ["x/[1]/Süd.xlsx"]),
        (r"hydra.run.dir=C:\out\${system.name}", ["C:/out/${system.name}"]),
    ],
)
def test_a_backslash_in_a_path_escapes_nothing(argument, values, monkeypatch):
    parse_axis("seed=1", list)  # imports all that it needs
    with monkeypatch.context() as patch:
        patch.setattr("os.sep", "\\")
        assert parse_axis(argument, list).values == values


def test_the_single_quotes_that_cmd_leaves_are_dropped():
    assert parse_arguments(["'seed=range(3)'", "system.name='a'"]).overrides == ["seed=range(3)", "system.name='a'"]


@pytest.fixture
def refusals(monkeypatch):
    """How often a reader has the file open yet."""
    left, replace = [0], Path.replace

    def unless_open(draft, path):
        if left[0]:
            left[0] -= 1
            error = PermissionError(errno.EACCES, "Access is denied", str(draft), None, str(path))
            error.winerror = 5
            raise error
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", unless_open)
    monkeypatch.setattr("time.sleep", lambda _: None)
    return left


def test_a_file_is_replaced_once_its_reader_has_left(refusals, tmp_path):
    refusals[0] = 5
    folders.write(tmp_path / "run.json", b"old")
    refusals[0] = 1000
    with pytest.raises(folders.StorageError, match="Close the program that has it open"):
        folders.write(tmp_path / "run.json", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"run.json": b"old"}

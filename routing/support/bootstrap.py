"""Runs a module in a clone's own .venv, which it makes and fills first. It needs only the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]


def run_module(module: str, arguments: list[str], extra: str = "") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("qroute needs Python 3.11 or later; run this with a newer python3.")
    is_clone = (_ROOT / "pyproject.toml").exists()
    command = [str(_set_up(extra)) if is_clone else sys.executable, "-m", module, *arguments]
    if os.name == "nt":  # there, exec would hand the prompt back at once
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def _set_up(extra: str) -> Path:
    folder = _ROOT / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    # A stamp is written last, so an interrupted set-up is done again.
    digest = hashlib.sha256((_ROOT / "pyproject.toml").read_bytes() + bytes(_ROOT)).hexdigest()[:12]
    stamp = folder / f"ready-{digest}-{extra}"
    if python.exists() and any(folder.glob(stamp.name + "*")):
        return python
    print(f"Installing qroute's dependencies in {folder}. This takes a minute or two, once.", file=sys.stderr)
    try:
        if not python.exists():
            venv.create(folder, clear=True, symlinks=os.name != "nt")
        subprocess.run([python, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)
        install = [
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--editable",
            f".[{extra}]" if extra else ".",
        ]
        subprocess.run([python, "-m", "pip", *install], check=True, cwd=_ROOT)
        stamp.touch()
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            f"The set-up in {folder} failed; check that it is writable, that the package index can be reached "
            "and, on Debian or Ubuntu, that python3-venv is installed."
        )
    except KeyboardInterrupt:
        sys.exit(130)
    return python

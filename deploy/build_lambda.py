"""Builds the zip for Lambda's Python 3.12 on x86-64, whatever machine this runs on."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
PYTHON = "3.12"
PLATFORMS = ("manylinux2014_x86_64", "manylinux_2_28_x86_64")


def build(archive: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [
                *(sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts"),
                *("--only-binary=:all:", f"--python-version={PYTHON}", "--implementation=cp"),
                *(f"--platform={platform}" for platform in PLATFORMS),
                *(f"--target={folder}", f"--requirement={ROOT / 'requirements.txt'}"),
            ],
            check=True,
        )
        shutil.rmtree(Path(folder, "bin"), ignore_errors=True)
        for part in ("api", "lib", "public"):
            shutil.copytree(
                ROOT / part,
                Path(folder, part),
                ignore=shutil.ignore_patterns("cli", "server", "__pycache__", ".*"),
            )
        _compile(folder)
        shutil.make_archive(str(archive.with_suffix("")), "zip", folder)
    print(f"{archive}: {archive.stat().st_size / 1e6:.1f} MB")


def _compile(folder: str) -> None:
    """Lambda's disk is read-only, so what is not compiled here is compiled at every cold start."""
    python = shutil.which(f"python{PYTHON}")
    options = ["-m", "compileall", "-q", "-s", folder, "--invalidation-mode=unchecked-hash", folder]
    if not python or subprocess.run([python, *options], capture_output=True).returncode:
        print(
            f"No working python{PYTHON} on PATH to precompile with. The zip works, with slower cold starts."
        )


if __name__ == "__main__":
    build(Path(sys.argv[1]))

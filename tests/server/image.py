"""What the Dockerfile builds, made without Docker and without the network."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from numba.core.caching import _CacheLocator
from packaging.requirements import Requirement

from esbm.compiled import cache_root
from tests.browser.driving import ROOT

DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
VERSION = f"python{sys.version_info.major}.{sys.version_info.minor}"


def instructions(name):
    return re.findall(rf"^{name} (.*)$", DOCKERFILE.rpartition("\nFROM ")[2], re.MULTILINE)


COMMAND = json.loads(instructions("CMD")[0])
HEALTH_CHECK = json.loads(instructions("HEALTHCHECK")[0].partition("CMD")[2])
SETTINGS = dict(pair.split("=") for line in instructions("ENV") for pair in shlex.split(line))
USER, GROUP = map(int, instructions("USER")[0].split(":"))


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_wheel(folder):
    """From only what .dockerignore lets into the build, by way of a source archive."""
    for pattern in re.findall("^!(.*)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        for path in ROOT.glob(pattern):
            copy = folder / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir():
                shutil.copytree(path, copy, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(path, copy)
    run(sys.executable, "-m", "build", "--no-isolation", folder)
    return next((folder / "dist").glob("*.whl"))


def shared_python():
    """An interpreter of this version that other users may run, unlike one in a private home."""
    for path in (Path(sys.executable).resolve(), Path("/usr/bin", VERSION)):
        if path.exists() and all(folder.stat().st_mode & 0o001 for folder in path.parents):
            return path
    return None


def install(wheel, python, folder):
    """A new environment with the wheel and what requirements.txt names, and nothing else.

    The requirements are linked from the running environment instead of being downloaded.
    """
    run(python, "-m", "venv", "--without-pip", folder)
    packages, ours = folder / "lib" / VERSION / "site-packages", Path(sysconfig.get_path("purelib"))
    lines = (line.partition("#")[0].strip() for line in (ROOT / "requirements.txt").open())
    for wanted in map(Requirement, filter(None, lines)):
        if not wanted.marker or wanted.marker.evaluate():
            for file in metadata.files(wanted.name):
                if file.parts[0] != ".." and (ours / file).exists():
                    _link(ours / file, packages / file)
    pip = (sys.executable, "-m", "pip", "--python", folder / "bin" / "python")
    run(*pip, "install", "--no-index", wheel)  # fails if a dependency is not among them
    return packages


def _link(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except FileExistsError:
        pass
    except OSError:  # another file system
        shutil.copy2(source, target)


def borrow_kernels(packages, folder):
    """The checkout's compiled kernels, filed under the installed package's path."""
    filed_under = _CacheLocator.get_suitable_cache_subpath
    for source in (ROOT / "esbm").rglob("__init__.py"):
        for kernels in cache_root().glob(f"*/{filed_under(str(source))}"):
            installed = filed_under(str(packages / source.relative_to(ROOT)))
            shutil.copytree(kernels, folder / kernels.parent.name / installed)
    for path in folder.rglob("*"):
        path.chmod(0o755 if path.is_dir() else 0o644)


def as_the_images_user():
    """Keywords for `subprocess`. Anybody but root is unprivileged already."""
    return {"user": USER, "group": GROUP, "extra_groups": []} if os.geteuid() == 0 else {}

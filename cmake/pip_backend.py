"""Lets pip build the Python module with CMake (PEP 517). It fetches nothing, so it also works on
a cluster that cannot reach a package index. CMAKE_ARGS holds further options for CMake."""

import base64
import hashlib
import io
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VERSION = re.findall(r"project\(orcon VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"orcon-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: orcon
Version: {VERSION}
Summary: Optimal control of the heat equation with or-constraints
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
"""
BYTES_PER_COMPILER = 2e9


def compile_module(build: Path) -> None:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    jobs = max(1, min(len(os.sched_getaffinity(0)), int(memory / BYTES_PER_COMPILER)))
    options = ["-DORCON_BUILD_PYTHON=ON", f"-DPython3_EXECUTABLE={sys.executable}",
               "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG",
               *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    try:
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build), *options], check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit("orcon needs CMake, pybind11, Python's headers and the libraries of "
                 "doc/clusters.md. On Debian, './run python' in a checkout installs them.")
    subprocess.run(["cmake", "--build", build, "--target", "orcon_python", "--parallel", str(jobs)],
                   check=True)


def record_of(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def write_wheel(files: dict[str, bytes], wheel_directory: str) -> str:
    python = "cp" + sysconfig.get_config_var("py_version_nodot")
    tag = f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    info = f"{NAME}.dist-info"
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: orcon\nRoot-Is-Purelib: false\nTag: {tag}\n").encode()
    records = "".join(record_of(*file) for file in files.items())
    files[f"{info}/RECORD"] = f"{records}{info}/RECORD,,\n".encode()
    path = Path(wheel_directory) / f"{NAME}-{tag}.whl"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)
    return path.name


def pack_wheel(build: Path, wheel_directory: str) -> str:
    with tempfile.TemporaryDirectory() as prefix:
        subprocess.run(["cmake", "--install", build, "--prefix", prefix, "--component", "python",
                        "--strip"], check=True)
        return write_wheel({f"orcon/{path.name}": path.read_bytes()
                            for path in sorted(Path(prefix).rglob("orcon/*"))}, wheel_directory)


def link_wheel(build: Path, wheel_directory: str) -> str:
    """One that only points to the package in the build folder."""
    return write_wheel({"orcon.pth": os.fsencode(build / "python") + b"\n"}, wheel_directory)


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        compile_module(Path(build))
        return pack_wheel(Path(build), wheel_directory)


def build_editable(wheel_directory: str, config_settings: object = None,
                   metadata_directory: object = None) -> str:
    """For pip install -e (PEP 660). Installing again compiles only what has changed."""
    build = ROOT / f"build-pip-{sys.implementation.cache_tag}"
    compile_module(build)
    return link_wheel(build, wheel_directory)


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    path = Path(sdist_directory) / f"{NAME}.tar.gz"
    with tarfile.open(path, "w:gz") as archive:
        for name in ("CMakeLists.txt", "README.md", "pyproject.toml", "cmake", "include", "source"):
            archive.add(ROOT / name, f"{NAME}/{name}")
        info = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        info.size = len(METADATA)
        archive.addfile(info, io.BytesIO(METADATA.encode()))
    return path.name

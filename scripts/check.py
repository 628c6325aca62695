"""Check style, types, the direction of imports, and that the manual builds."""

import subprocess
import sys

import _environment

CHECKS = [
    ["-m", "ruff", "check"],
    ["-m", "ruff", "format", "--check"],
    ["scripts/check_imports.py"],
    ["-m", "mypy"],
    ["-m", "mkdocs", "build", "--strict", "--quiet"],
]


def main() -> int:
    _environment.enter(["dev"])
    failed = []
    for check in CHECKS:
        name = " ".join(word for word in check if word != "-m")
        print(f"== {name}", flush=True)
        if subprocess.call([sys.executable, *check], cwd=_environment.ROOT):
            failed.append(name)
    print(f"Failed: {'; '.join(failed)}" if failed else "All checks pass.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

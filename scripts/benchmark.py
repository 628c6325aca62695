"""Time the port beside R, check that they agree, and print Markdown tables.

Each module of scripts/benchmarks that defines `run(options) -> bool` is a section. It may also
define `add_options(parser)`, and `DEFAULT = False` to run only when named. The exit status is 1
if a result differs. A ratio that misses its target is marked FALLS SHORT.
"""

import argparse
import pkgutil
import sys
from importlib import import_module
from types import ModuleType

import _environment


def find_sections() -> dict[str, ModuleType]:
    """Return the sections by name, the workloads first."""
    folder = _environment.ROOT / "scripts" / "benchmarks"
    names = [module.name for module in pkgutil.iter_modules([str(folder)])]
    names.sort(key=lambda name: name != "workloads")
    modules = {name: import_module(f"benchmarks.{name}") for name in names}
    return {name: module for name, module in modules.items() if hasattr(module, "run")}


def main() -> int:
    _environment.enter(with_r=True)
    from benchmarks.common import describe_machine

    from r_reference.cases.inputs import use_data_beside

    use_data_beside(_environment.ROOT)
    sections = find_sections()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--section", action="append", choices=sections, help="may be repeated")
    for section in sections.values():
        if hasattr(section, "add_options"):
            section.add_options(parser)
    options = parser.parse_args()
    defaults = [name for name, section in sections.items() if getattr(section, "DEFAULT", True)]
    chosen = options.section or (["workloads"] if options.names or options.list else defaults)
    if not options.list:
        print(describe_machine())
    passed = [sections[name].run(options) for name in chosen]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())

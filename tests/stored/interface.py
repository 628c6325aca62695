"""What a release offers to programs: names, arguments, attributes, flags and the commands' output.

Run this file in a checkout of a release to write that release's record:

    PYTHONPATH=. python path/to/interface.py version_2.json.gz
"""

import contextlib
import gzip
import inspect
import io
import json
import re
import runpy
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import compat

PACKAGES = ("compat", "smerc_py", "dcluster_py")
PROGRAMS = {"smerc": "smerc_py.__main__", "dcluster": "dcluster_py.__main__"}
COUNTIES = "examples/counties.csv --cases deaths --pop births --id fips --name county --seed 1"
POINTS = f"{COUNTIES} --coords x,y"
OUTLINES = f"{POINTS} --polygons examples/counties.geojson"
OUTBREAK = "examples/outbreak.csv --count-rows --time date --join examples/new_york.csv --seed 1"
FIRST_COMMANDS = [
    f"smerc scan {POINTS} --nsim 19",
    f"smerc elliptic {POINTS} --nsim 19 --ubpop 0.1",
    f"smerc flex {OUTLINES} --nsim 19 --k 4",
    f"smerc bn {POINTS} --cstar 20",
    f"smerc tango {POINTS} --nsim 19 --kappa 50",
    f"smerc walr {POINTS} --nsim 19 --rmax 40",
    f"dcluster achisq {COUNTIES} --model multinom --R 19",
    f"dcluster moranI {OUTLINES} --model poisson --R 19",
    f"dcluster stone {POINTS} --model multinom --R 19 --region 37007",
    f"dcluster opgam {POINTS} --radius 30 --step 20 --alpha 0.002",
    f"dcluster DeanB {COUNTIES}",
]
SECOND_COMMANDS = [
    f"smerc scan {POINTS} --nsim 999 --alternative two.sided --max-radius 100 --gumbel",
    f"smerc spacetime {OUTBREAK} --period day --prospective --max-radius 10 --nsim 19",
    f"smerc spacetime {OUTBREAK} --period week --type poisson --max-radius 10 --nsim 19",
    f"dcluster localG {OUTLINES}",
]


def run_command(line, *more):
    """Return what a command writes to standard output."""
    program, *words = line.split()
    said = io.StringIO()
    with contextlib.redirect_stdout(said):
        status = import_module(PROGRAMS[program]).main([*words, *more])
    assert status == 0, line
    return said.getvalue()


def write_outputs(line, folder):
    """Run a command, and return the text of its JSON and of its two CSV files."""
    table, regions = Path(folder, "table.csv"), Path(folder, "regions.csv")
    files = ("--out", str(table), "--out-regions", str(regions))
    document = run_command(line, "--format", "json", *files)
    return {"json": document} | {f.name: f.read_bytes().decode() for f in (table, regions)}


def list_flags():
    """Return the flags of each subcommand, with each choice as ``--flag choice``."""
    flags = {}
    for program, module in PROGRAMS.items():
        for subcommand in import_module(module).PROGRAM.titles:
            text = run_command(f"{program} {subcommand} --help")
            heads = " ".join(re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE))
            choices = re.findall(r"(--[\w-]+) \{?([\w.-]+(?:[|,][a-z][\w.-]*)+)", heads)
            flags[f"{program} {subcommand}"] = re.findall(r"--[\w-]+", heads) + [
                f"{flag} {choice}"
                for flag, words in choices
                if not words[0].isupper()
                for choice in re.split("[|,]", words)
            ]
    return flags


def list_names():
    """Return each public name with its arguments, and the same for the methods of classes."""
    found = {}
    for package in map(import_module, PACKAGES):
        for name in dir(package):
            value = getattr(package, name)
            found[f"{package.__name__}.{name}"] = list_arguments(value)
            for member in own_attributes(value) if inspect.isclass(value) else ():
                found[f"{package.__name__}.{name}.{member}"] = list_arguments(
                    getattr(value, member)
                )
    return found


def list_arguments(value):
    """Return each argument's name, whether it can go by position, and its default."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind <= p.POSITIONAL_OR_KEYWORD, describe_default(p.default)]
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) and not p.name.startswith("_")
    ]


def describe_default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return value.__name__ if callable(value) else re.sub(" at 0x[0-9a-fA-F]+", "", repr(value))


def own_attributes(value):
    """Return the public attributes, without those that come from Python, NumPy or pandas."""
    kind = value if inspect.isclass(value) else type(value)
    foreign = [base for base in kind.__mro__ if base.__module__.split(".")[0] not in PACKAGES]
    if kind in foreign:
        return []
    inherited = {name for base in foreign for name in dir(base)}
    return sorted(name for name in set(dir(value)) - inherited if not name.startswith("_"))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    calls = runpy.run_path(str(Path(__file__).with_name("studies.py")))["calls"]()
    lines = FIRST_COMMANDS + (SECOND_COMMANDS if hasattr(compat, "localG") else [])
    with tempfile.TemporaryDirectory() as temporary:
        outputs = {line: write_outputs(line, tempfile.mkdtemp(dir=temporary)) for line in lines}
    for files in outputs.values():
        files["json"] = re.sub(rf"{re.escape(temporary)}/\w+/", "", files["json"])
    record = {
        "names": list_names(),
        "attributes": {name: own_attributes(call()) for name, call in calls.items()},
        "flags": list_flags(),
        "outputs": outputs,
    }
    with gzip.GzipFile(sys.argv[1], "wb", mtime=0) as file:
        file.write(json.dumps(record).encode())

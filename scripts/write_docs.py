"""Write the generated pages of the manual. The API reference is made when MkDocs builds."""

import argparse
from pathlib import Path

from manual import differences, names, parity

from r_reference.bridge.session import RUnavailableError
from r_reference.cases.inputs import MissingDataError, use_data_beside

ROOT = Path(__file__).resolve().parents[1]
PAGES = {"r-users.md": names.text, "differences.md": differences.text}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parity", action="store_true", help="also measure every case in live R")
    pages = PAGES | ({"parity.md": parity.text} if parser.parse_args().parity else {})
    use_data_beside(ROOT)
    try:
        for name, text in pages.items():
            (ROOT / "docs" / name).write_text(text(), encoding="utf-8", newline="\n")
    except (RUnavailableError, MissingDataError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()

"""Where spdep 1.4 departs from 1.2-7, the option ``spdep_version`` says which to follow."""

from compat.core.messages import global_option, warn_of_input
from compat.core.settings import settings


def follows_1_4() -> bool:
    """Say whether the user has asked for the answers, texts and warnings of spdep 1.4."""
    return settings()["spdep_version"] == "1.4"


def is_unchosen() -> bool:
    """Say whether the user has left the version open, and so should hear of differences."""
    return settings()["spdep_version"] is None


def warn_if_unchosen(difference: str) -> None:
    """Say that the two versions give different numbers here, unless the user has chosen one."""
    if is_unchosen():
        warn_of_input(
            f"{difference} This result is that of spdep 1.2. Choose with ",
            global_option(spdep_version="1.4"),
            ' or "1.2".',
        )

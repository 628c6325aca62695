"""Ways out that several checks offer."""

from collections.abc import Sequence

from compat.core.messages import Keywords, option
from compat.io.aggregate.study import Study

_MOST_IDS = 20


def leave_out_regions(study: Study, ids: Sequence[str]) -> list[Keywords]:
    """Return the option that leaves out some regions, if a short condition can name them."""
    name, table = study.part.id_name, study.files[0].whole
    is_short = len(ids) <= _MOST_IDS and not any(set(own) & set(",*?") for own in ids)
    if name is None or not table.matches(name) or not is_short:
        return []
    return [option(where=f"{name}!={','.join(ids)}")]

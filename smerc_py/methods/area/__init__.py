"""Observed and expected cases in an area that was chosen beforehand."""

EXPORTS = {"comparison": ["area.test"], "result": ["AreaTest"]}

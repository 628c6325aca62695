"""R's boot package."""

EXPORTS = {
    "run": ["boot"],
    "result": ["Boot", "boot.array", "plot.boot", "print.boot"],
}

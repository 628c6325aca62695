"""The scan under any model, with any zones, in space, in time, or in both."""

EXPORTS = {"scan": ["model_scan"], "result": ["ModelScan", "ModelCluster"]}

"""R's DCluster."""

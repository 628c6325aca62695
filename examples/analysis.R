# Clusters of sudden infant death in North Carolina. Run it from the project's folder.
library(smerc)

counties <- read.csv("examples/counties.csv")
coords <- counties[, c("x", "y")]

circles <- scan.test(coords, counties$deaths, counties$births, nsim = 999)
summary(circles)

ellipses <- elliptic.test(coords, counties$deaths, counties$births, nsim = 99, ubpop = 0.2)
summary(ellipses)

# The script behind version_1.rds, on invented data. That file is never made again: every later
# release must read it.
library(smerc)
suppressPackageStartupMessages(library(DCluster))

set.seed(11)
regions <- data.frame(x = rep(1:4, 4) + runif(16) / 2, y = rep(1:4, each = 4) + runif(16) / 2)
regions$Population <- rpois(16, 900)
regions$Observed <- rpois(16, regions$Population * ifelse(regions$x < 2, 0.03, 0.01))
norm <- regions$Population * sum(regions$Observed) / sum(regions$Population)
rm(.Random.seed)

circles <- scan.test(regions[, c("x", "y")], regions$Observed, regions$Population, ns = 99)
stone <- stone.test(Observed ~ offset(log(norm)), regions, "poisson", 19, region = 5, lambda = 1)
shuffled <- achisq.test(Observed ~ offset(log(norm)), regions, "permut", 19)
nb <- knn2nb(knearneigh(cbind(regions$x, regions$y), 3))
local <- localmoran(regions$Observed / norm, nb2listw(nb))
write.nb.gal(nb, file.path(tempdir(), "regions.gal"))
fit <- glm(Observed ~ y, poisson, regions, offset = log(norm), subset = 2:16)
DeanB(fit)
means <- boot(regions$Observed, function(counts, i) mean(counts[i]), R = 99)
boot.ci(means, type = "perc")
RNGkind("Wichmann-Hill")
moran.mc(regions$Observed, nb2listw(nb), 9)

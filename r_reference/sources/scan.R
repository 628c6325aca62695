# The circular and elliptic scans with the options that smerc lacks, in plain R, from their
# definitions. This file is the reference for those options in smerc_py, and has none of smerc's
# defects. Sums and logarithms are taken in smerc's order, so that the same zones tie.
#
# A "chain" is one centre's regions, nearest first. Each beginning of a chain is a zone.

## Distances from one region to all ---------------------------------------------------------------

on_plane <- function(coords, i, shape = 1, angle = 0) {
  dx <- coords[, 1] - coords[i, 1]
  dy <- coords[, 2] - coords[i, 2]
  turn <- angle * pi / 180
  sqrt(((dx * cos(turn) + dy * sin(turn)) / shape)^2 + (dx * sin(turn) - dy * cos(turn))^2)
}

# Kilometres on a sphere or, without a radius, on WGS84 by Andoyer and Lambert's formula.
on_earth <- function(coords, i, radius) {
  lon <- coords[, 1] * (pi / 180)
  lat <- coords[, 2] * (pi / 180)
  middle <- (lat + lat[i]) / 2
  rise <- (lat - lat[i]) / 2
  turn <- (lon - lon[i]) / 2
  near <- sin(rise)^2 * cos(turn)^2 + cos(middle)^2 * sin(turn)^2
  far <- cos(rise)^2 * cos(turn)^2 + sin(middle)^2 * sin(turn)^2
  half <- atan(sqrt(near / far))
  if (!is.null(radius)) return(2 * half * radius)
  flattening <- 1 / 298.257223563
  ratio <- sqrt(near * far) / half
  longer <- flattening * ((3 * ratio - 1) / (2 * far)) * sin(middle)^2 * cos(rise)^2
  shorter <- flattening * ((3 * ratio + 1) / (2 * near)) * cos(middle)^2 * sin(rise)^2
  ifelse(near == 0, 0, 2 * half * 6378.137 * (1 + longer - shorter))
}

chain_of <- function(distances, pop, ubpop, max.radius) {
  regions <- order(distances)
  regions[cumsum(pop[regions]) <= sum(pop) * ubpop & distances[regions] <= min(max.radius, Inf)]
}

## The statistic and the null models --------------------------------------------------------------

# x log(x / y), which is 0 where there is no x.
x_log_ratio <- function(x, y) ifelse(x > 0, x * (log(pmax(x, 0)) - log(pmax(y, 0))), 0)

# The log likelihood ratios of zones with `y` of all `total` cases. `inside` and `outside` are
# expected cases or, if `people` is not NULL, people.
log_ratios <- function(y, total, inside, outside, people, alternative, min.cases) {
  rate_in <- log(y) - log(inside)
  rate_out <- log(pmax(total - y, 0)) - log(pmax(outside, 0))
  high <- rate_in > rate_out & y >= floor(min.cases) & alternative != "less"
  low <- rate_in < rate_out & alternative != "greater" & outside >= 0
  value <- x_log_ratio(y, inside)
  if (!is.null(people)) value <- value + x_log_ratio(inside - y, inside)
  value <- value + x_log_ratio(total - y, outside)
  if (!is.null(people)) {
    value <- value + x_log_ratio(outside - (total - y), outside) - total * log(total) -
      x_log_ratio(people - total, 1) + people * log(people)
  }
  ifelse((high | low) %in% TRUE, value, 0)
}

draw_cases <- function(simdist, total, ex, pop) {
  if (simdist == "multinomial") return(as.numeric(stats::rmultinom(1, total, ex)))
  if (simdist == "poisson") return(as.numeric(stats::rpois(length(ex), ex)))
  if (simdist == "binomial") return(as.numeric(stats::rbinom(length(ex), pop, ifelse(pop > 0, ex / pop, 0))))
  # Choose the cases among all people or, if controls are rarer, the controls.
  rarer <- min(total, sum(pop) - total)
  people <- sample.int(sum(pop), rarer, useHash = TRUE)
  counts <- tabulate(findInterval(people - 1, cumsum(pop)) + 1, length(pop))
  if (rarer < total) pop - counts else as.numeric(counts)
}

## The scan ---------------------------------------------------------------------------------------

# The best zone, then the best that overlaps none before it, down to a statistic of 0.
best_zones <- function(chains, statistics) {
  owner <- rep(seq_along(chains), lengths(chains))
  size <- sequence(lengths(chains))
  found <- NULL
  while (any(statistics > -Inf)) {
    best <- which.max(statistics)
    found <- rbind(found, data.frame(chain = owner[best], size = size[best], statistic = statistics[best]))
    if (statistics[best] <= 0) break
    taken <- chains[[owner[best]]][seq_len(size[best])]
    statistics[unlist(lapply(chains, function(x) cumsum(x %in% taken) > 0))] <- -Inf
  }
  found
}

# NaN where the Gumbel distribution would give p-values that are too small.
gumbel_pvalue <- function(statistic, maxima) {
  scale <- stats::sd(maxima) * sqrt(6) / pi
  upper <- function(x) -expm1(-exp((mean(maxima) + digamma(1) * scale - x) / scale))
  if (length(maxima) < 2) return(NaN)
  if (max(table(round(maxima, 9)), sum(maxima < mean(maxima))) > 0.75 * length(maxima)) return(NaN)
  chances <- sort(upper(maxima))
  allowed <- 2 * length(maxima) * chances[chances <= 0.05]
  if (any(stats::ppois(seq_along(allowed) - 1, allowed, lower.tail = FALSE) < 1e-4)) return(NaN)
  upper(statistic)
}

# `study` holds a test's arguments. `measure` is each region's expected cases or people, which
# sum to `whole` and are multiplied by `scale`.
scan_chains <- function(study, chains, penalties, measure, whole, scale) with(study, {
  along <- function(values) unlist(lapply(chains, function(x) cumsum(values[x])))
  people <- if (type == "binomial") sum(pop)
  inside <- along(measure)
  penalty <- rep(penalties, lengths(chains))
  statistics <- function(y, total) {
    factor <- if (is.null(people)) scale * (total / sum(cases)) else 1
    sides <- list(inside * factor, (whole - inside) * factor)
    penalty * log_ratios(along(y), total, sides[[1]], sides[[2]], people, alternative, min.cases)
  }
  found <- best_zones(chains, statistics(cases, sum(cases)))
  maxima <- vapply(seq_len(nsim), function(i) {
    y <- draw_cases(simdist, sum(cases), ex, pop)
    max(statistics(y, if (simdist == "multinomial") sum(cases) else sum(y)))
  }, 0)
  tie <- 2e-14 * sum(cases, people)
  found$pvalue <- vapply(found$statistic, function(x) (1 + sum(maxima + tie >= x)) / (nsim + 1), 0)
  if (found$pvalue[1] > alpha) warning("No significant clusters. Returning the most likely cluster.")
  found <- found[seq_len(max(1, sum(found$pvalue <= alpha))), ]
  lapply(seq_len(nrow(found)), function(i) {
    zone <- chains[[found$chain[i]]][seq_len(found$size[i])]
    added <- list()
    if (gumbel) added$pvalue_gumbel <- gumbel_pvalue(found$statistic[i], maxima)
    if (alternative != "greater") {
      low <- sum(cases[zone]) < sum(measure[zone]) * (sum(cases) / whole)
      added$direction <- if (low) "low" else "high"
    }
    c(as.list(found[i, ]), list(zone = zone, penalty = penalties[found$chain[i]], added = added))
  })
})

# A result with smerc's fields. `apart(i)` measures from region i, and `outline(x)` gives the
# fields of a cluster that lie between `centroid` and `population`.
as_result <- function(study, found, method, settings, apart, outline) with(study, {
  clusters <- lapply(found, function(x) {
    y <- sum(cases[x$zone])
    people <- sum(pop[x$zone])
    widest <- max(vapply(x$zone, function(i) max(apart(i)[x$zone]), 0))
    c(
      list(locids = x$zone, centroid = coords[x$zone[1], , drop = FALSE]),
      append(outline(x), list(max_dist = widest), 1),
      list(
        population = people, cases = y, expected = sum(ex[x$zone]), smr = y / sum(ex[x$zone]),
        rr = (y / people) / ((sum(cases) - y) / (sum(pop) - people)),
        loglikrat = x$statistic / x$penalty, test_statistic = x$statistic, pvalue = x$pvalue,
        w = t(as.numeric(seq_along(x$zone) > 1))
      ),
      x$added
    )
  })
  settings <- c(
    list(type = type, simdist = simdist, nsim = nsim, ubpop = ubpop, min.cases = min.cases), settings
  )
  if (alternative != "greater") settings$alternative <- alternative
  if (min(max.radius, Inf) < Inf) settings$max_radius <- max.radius
  settings$earth_radius <- earth.radius
  structure(class = "smerc_cluster", list(
    clusters = clusters, coords = coords, number_of_regions = length(cases),
    total_population = sum(pop), total_cases = sum(cases),
    cases_per_100k = sum(cases) / sum(pop) * 1e5, method = method, rel_param = settings,
    alpha = alpha, longlat = longlat
  ))
})

scan.test <- function(coords, cases, pop, ex = sum(cases) / sum(pop) * pop, nsim = 499, alpha = 0.1,
                      ubpop = 0.5, longlat = FALSE, cl = NULL, type = "poisson", min.cases = 2,
                      simdist = "multinomial", alternative = "greater", max.radius = NULL,
                      earth.radius = NULL, gumbel = FALSE) {
  coords <- as.matrix(coords)
  study <- as.list(environment())
  apart <- function(i) if (longlat) on_earth(coords, i, earth.radius) else on_plane(coords, i)
  chains <- lapply(seq_along(pop), function(i) chain_of(apart(i), pop, ubpop, max.radius))
  measure <- if (type == "binomial") pop else ex
  found <- scan_chains(study, chains, rep(1, length(pop)), measure, sum(measure), sum(cases) / sum(ex))
  outline <- function(x) list(r = unname(apart(x$zone[1])[x$zone[x$size]]))
  as_result(study, found, "circular scan", list(), apart, outline)
}

elliptic.test <- function(coords, cases, pop, ex = sum(cases) / sum(pop) * pop, nsim = 499,
                          alpha = 0.1, ubpop = 0.5, shape = c(1, 1.5, 2, 3, 4, 5),
                          nangle = c(1, 4, 6, 9, 12, 15), a = 0.5, cl = NULL, type = "poisson",
                          min.cases = 2, alternative = "greater", max.radius = NULL, gumbel = FALSE) {
  coords <- as.matrix(coords)
  study <- c(as.list(environment()), list(simdist = "multinomial", longlat = FALSE, earth.radius = NULL))
  shapes <- rep(shape, nangle * length(pop))
  angles <- rep(unlist(lapply(nangle, function(k) 90 + (seq_len(k) - 1) * (180 / k))), each = length(pop))
  minor <- function(k, i) on_plane(coords, i, shapes[k], angles[k])
  chains <- lapply(seq_along(shapes), function(k) {
    chain_of(minor(k, (k - 1) %% length(pop) + 1), pop, ubpop, max.radius)
  })
  balanced <- if (abs(sum(ex) / sum(cases) - 1) <= 1e-9) ex else ex * (sum(cases) / sum(ex))
  measure <- if (type == "binomial") pop else balanced
  whole <- if (type == "binomial") sum(pop) else sum(cases)
  found <- scan_chains(study, chains, (4 * shapes / (shapes + 1)^2)^a, measure, whole, 1)
  outline <- function(x) {
    axis <- unname(minor(x$chain, x$zone[1])[x$zone[x$size]])
    list(r = NA, semiminor_axis = axis, semimajor_axis = axis * shapes[x$chain],
         angle = angles[x$chain], shape = shapes[x$chain])
  }
  settings <- list(a_penalty = a, shapes = shape, nangles = nangle)
  as_result(study, found, "elliptic", settings, function(i) on_plane(coords, i), outline)
}

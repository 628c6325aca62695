# The space-time scans of Kulldorff et al. (1998), Kulldorff (2001) and Kulldorff et al. (2005), in
# plain R. No R package has them, so this file is the reference for smerc_py.methods.spacetime.
#
# Every cylinder of every data set is scored. Tables have a row for each region and a column for
# each period.

## Cylinders --------------------------------------------------------------------------------------

# Distances from one point: on the plane, on a sphere, or on the WGS84 ellipsoid (Andoyer's formula).
distances_from <- function(coords, centre, longlat, earth.radius) {
  if (!longlat) {
    return(sqrt((coords[, 1] - coords[centre, 1])^2 + (coords[, 2] - coords[centre, 2])^2))
  }
  lon <- coords[, 1] * pi / 180
  lat <- coords[, 2] * pi / 180
  half <- (lat - lat[centre]) / 2
  middle <- (lat + lat[centre]) / 2
  s <- sin(half)^2 + cos(lat) * cos(lat[centre]) * sin((lon - lon[centre]) / 2)^2
  w <- asin(sqrt(s))
  if (!is.null(earth.radius)) {
    return(2 * w * earth.radius)
  }
  r <- sqrt(s * (1 - s)) / w
  flattened <- (3 * r - 1) / (2 * (1 - s)) * (sin(middle) * cos(half))^2 -
    (3 * r + 1) / (2 * s) * (cos(middle) * sin(half))^2
  ifelse(s == 0, 0, 2 * w * 6378.137 * (1 + flattened / 298.257223563))
}

# A list of circles, each with its centre and its regions from the centre outwards.
all_circles <- function(coords, shares, ubpop, max.radius, longlat, earth.radius) {
  about <- function(centre) {
    d <- distances_from(coords, centre, longlat, earth.radius)
    near <- order(d)
    sizes <- which(cumsum(shares[near]) <= ubpop * (1 + 1e-10) & d[near] <= max.radius)
    lapply(sizes, function(k) list(centre = centre, regions = near[1:k], r = d[near[k]]))
  }
  do.call(c, lapply(seq_len(nrow(coords)), about))
}

all_runs <- function(periods, min.duration, max.duration, prospective) {
  runs <- expand.grid(start = 1:periods, end = if (prospective) periods else 1:periods)
  runs$duration <- runs$end - runs$start + 1
  runs[runs$duration >= min.duration & runs$duration <= max.duration, ]
}

log_ratios <- function(inside, expected, total, alternative, min.cases) {
  term <- function(x, m, excess) ifelse(x > 0 & m > 0, x * log1p(pmax(excess / m, -1)), 0)
  high <- alternative != "less" & inside > expected & inside >= min.cases
  low <- alternative != "greater" & inside < expected
  outside <- term(total - inside, total - expected, expected - inside)
  ifelse(high | low, term(inside, expected, inside - expected) + outside, 0)
}

## Null hypotheses --------------------------------------------------------------------------------

# Each stratum is one table of `layers`, over the periods of one group.
expected_counts <- function(layers, at.risk, groups, permutation) {
  expected <- 0 * layers[[1]]
  for (k in seq_along(layers)) {
    for (group in unique(groups)) {
      cases <- layers[[k]][, groups == group, drop = FALSE]
      basis <- if (permutation) {
        outer(rowSums(cases), colSums(cases))
      } else {
        (at.risk[[k]] + 0 * layers[[k]])[, groups == group]
      }
      if (sum(cases) > 0) {
        expected[, groups == group] <- expected[, groups == group] + basis * sum(cases) / sum(basis)
      }
    }
  }
  expected
}

# These two return a list of `count` tables, in which only the periods of `window` are filled in.
poisson_tables <- function(count, expected, total, window) {
  cells <- c(expected[, window])
  share <- min(round(sum(cells) / total * 2^32) / 2^32, 1)
  if (share * total > 8 * length(cells)) {
    weights <- round(cells / max(cells) * 2^32)
    draw <- function(i) rmultinom(1, total, c(sum(weights) * (1 - share) / share, weights))[-1]
  } else {
    sizes <- if (share < 1) rmultinom(128, total, c(share, 1 - share))[1, ] else rep(total, 128)
    edges <- cumsum(cells) / sum(cells)
    draw <- function(i) tabulate(findInterval(runif(sizes[i]), edges) + 1, length(cells))
  }
  lapply(seq_len(count), function(i) {
    table <- 0 * expected
    table[, window] <- draw(i)
    table
  })
}

permuted_tables <- function(count, layers, groups, window) {
  lapply(seq_len(count), function(i) {
    table <- 0 * layers[[1]]
    for (layer in layers) {
      for (group in unique(groups)) {
        own <- layer * rep(groups == group, each = nrow(layer))
        regions <- rep(seq_len(nrow(own)), rowSums(own))
        periods <- rep(window, colSums(own)[window])
        chosen <- regions[sample.int(length(regions), length(periods), useHash = FALSE)]
        table <- table + tabulate(chosen + nrow(own) * (periods - 1), length(own))
      }
    }
    table
  })
}

# Each block of 128 replicates has its own seed. The stream goes on from just after the seeds.
in_seeded_blocks <- function(nsim, simulate) {
  seeds <- sample.int(.Machine$integer.max, ceiling(nsim / 128))
  stream <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", stream, globalenv()))
  as.numeric(unlist(lapply(seq_along(seeds), function(block) {
    set.seed(seeds[block])
    simulate(min(128, nsim - 128 * (block - 1)))
  })))
}

# NaN where the Gumbel distribution would give p-values that are too small.
gumbel_pvalue <- function(statistic, maxima) {
  scale <- stats::sd(maxima) * sqrt(6) / pi
  upper <- function(x) -expm1(-exp(-(x - mean(maxima)) / scale + digamma(1)))
  if (length(maxima) < 2) return(NaN)
  if (max(table(round(maxima, 9)), sum(maxima < mean(maxima))) > 0.75 * length(maxima)) return(NaN)
  chances <- sort(upper(maxima))
  allowed <- 2 * length(maxima) * chances[chances <= 0.05]
  if (any(stats::ppois(seq_along(allowed) - 1, allowed, lower.tail = FALSE) < 1e-4)) return(NaN)
  upper(statistic)
}

## The test ---------------------------------------------------------------------------------------

spacetime.test <- function(coords, cases, pop = NULL, ex = NULL, type = "poisson",
                           prospective = FALSE, ubpop = 0.5, max.radius = NULL, min.duration = 1,
                           max.duration = NULL, alternative = "greater", min.cases = 2, nsim = 999,
                           alpha = 0.1, longlat = FALSE, strata = NULL, earth.radius = NULL,
                           gumbel = FALSE, cl = NULL) {
  as_layers <- function(x) if (is.list(x)) x else list(x)
  layers <- as_layers(cases)
  cases <- Reduce(`+`, layers)
  total <- sum(cases)
  periods <- ncol(cases)
  groups <- if (is.null(strata)) rep(1, periods) else strata
  if (is.null(max.duration)) max.duration <- max(periods %/% 2, 1)
  if (is.null(max.radius)) max.radius <- Inf
  permutation <- type == "permutation"
  expected <- expected_counts(layers, as_layers(if (is.null(ex)) pop else ex), groups, permutation)

  shares <- rowSums(expected) / total
  circles <- all_circles(as.matrix(coords), shares, ubpop, max.radius, longlat, earth.radius)
  runs <- all_runs(periods, min.duration, max.duration, prospective)
  in.circle <- do.call(rbind, lapply(circles, function(x) seq_len(nrow(cases)) %in% x$regions))
  in.run <- outer(1:periods, runs$start, ">=") & outer(1:periods, runs$end, "<=")
  sums <- function(table) in.circle %*% table %*% in.run
  expected.inside <- sums(expected)
  scores <- function(table) log_ratios(sums(table), expected.inside, total, alternative, min.cases)

  window <- min(runs$start):periods
  tie <- 1e-9 + 1e-13 * total
  left <- scores(cases)
  maxima <- in_seeded_blocks(if (max(left) > tie) nsim else 0, function(count) {
    tables <- if (permutation) {
      permuted_tables(count, layers, groups, window)
    } else {
      poisson_tables(count, expected, total, window)
    }
    sapply(tables, function(table) max(scores(table)))
  })

  sizes <- rowSums(in.circle)
  clusters <- list()
  while (max(left) > tie) {
    tied <- which(left >= max(left) - tie, arr.ind = TRUE)
    when <- runs[tied[, 2], ]
    best <- tied[order(sizes[tied[, 1]], tied[, 1], when$end, when$duration)[1], ]
    statistic <- left[best[1], best[2]]
    pvalue <- (1 + sum(maxima >= statistic - tie)) / (nsim + 1)
    if (pvalue > alpha) {
      if (length(clusters)) break
      warning("No significant clusters. Returning the most likely cluster.")
    }
    circle <- circles[[best[1]]]
    run <- runs[best[2], ]
    inside <- sum(cases[circle$regions, run$start:run$end])
    e <- expected.inside[best[1], best[2]]
    clusters[[length(clusters) + 1]] <- c(
      list(
        locids = circle$regions, r = circle$r, cases = inside, expected = e, smr = inside / e,
        rr = inside / e / ((total - inside) / (total - e)), test_statistic = statistic, pvalue = pvalue
      ),
      if (prospective) list(recurrence_interval = 1 / pvalue),
      if (gumbel) list(pvalue_gumbel = gumbel_pvalue(statistic, maxima)),
      list(
        direction = if (inside > e) "high" else "low", start = run$start, end = run$end,
        observed_by_period = colSums(cases[circle$regions, , drop = FALSE]),
        expected_by_period = colSums(expected[circle$regions, , drop = FALSE])
      ),
      if (gumbel && prospective) list(recurrence_interval_gumbel = 1 / gumbel_pvalue(statistic, maxima))
    )
    left[rowSums(in.circle[, circle$regions, drop = FALSE]) > 0, ] <- 0
  }
  if (!length(clusters)) warning("No cylinder departs from its expected count in that direction.")
  list(clusters = clusters, total_cases = total)
}

# The served functions, and how R makes each one's result from Python's, for accelerate.R.
#
# A plan with `build` replaces what follows the function's checks of its arguments. A plan with
# `complete` lets R run the whole function with `few` replicates, and then puts in Python's.

NO_CLUSTER <- "No significant clusters.  Returning most likely cluster."
SIMULATING <- "computing statistics for simulated data:"
# The statements that these functions run are known for these versions.
VERSIONS <- c(smerc = "^1[.]8\\b", DCluster = "^0[.]2-", spdep = "^1[.][24]-", boot = "^1[.]3-")
CHECKS <- "^(arg_check|\\w+ <- match.arg|coords <- as.matrix|if \\((nsim < 1|!identical\\(lonlat))"

first_line <- function(code) deparse(code)[[1L]]

# The number of leading statements that only check and normalise the arguments.
count_checks <- function(statements) {
  match(FALSE, grepl(CHECKS, vapply(statements, first_line, ""))) - 1L
}

# Give the messages, the progress bars and the warnings that the skipped statements would have.
repeat_output <- function(plan, frame, call, no_cluster) {
  cat(plan$prints, sep = "")
  for (text in plan$messages) message(text)
  for (code in plan$statements) {
    guarded <- shared$is_call_of(code, "if") && shared$is_call_of(code[[3L]], "{")
    first <- if (guarded) code[[3L]][[2L]] else code
    if (shared$is_call_of(first, "message") && (!guarded || eval(code[[2L]], frame))) {
      eval(first, frame)
    }
  }
  for (steps in lapply(plan$bars, eval, frame)) {
    if (steps > 0) pbapply::pblapply(seq_len(steps), identity)
  }
  for (code in if (no_cluster) plan$statements) {
    if (any(grepl(NO_CLUSTER, deparse(code, 500L), fixed = TRUE))) {
      warning(simpleWarning(NO_CLUSTER, call))
    } else if (startsWith(first_line(code), "pruned <- sig_")) {
      warning(simpleWarning(NO_CLUSTER, code[[3L]]))
    }
  }
}

# The last statement of each test describes the clusters. It runs on the ones that Python found.
build_clusters <- function(plan, frame, found) {
  field <- function(name) unlist(lapply(found$clusters, `[[`, name))
  zones <- lapply(found$clusters, `[[`, "locids")
  statistics <- if (isTRUE(plan$scores_by_size)) lengths(zones) else field("test_statistic")
  home <- list2env(parent = frame, list(
    pruned = list(tobs = statistics, zones = zones, pvalue = field("pvalue"), sig = TRUE),
    shape_all = field("shape"), angle_all = field("angle"), nn = found$rel_param$nn
  ))
  distances <- function() smerc::gedist(as.matrix(frame$coords), longlat = frame$longlat)
  shares <- function() {
    for_each_region <- rep_len(zones, length(frame$pop)) # cepp.weights wants that many.
    smerc::cepp.weights(for_each_region, frame$pop, frame$nstar)[seq_along(zones)]
  }
  delayedAssign("d", distances(), assign.env = home)
  delayedAssign("sig_wts", shares(), assign.env = home)
  eval(plan$statements[[length(plan$statements)]], home)
}

build_plain <- function(plan, frame, found) found

build_similarity <- function(plan, frame, found) {
  found$nsim <- frame$nsim
  found
}

# apply() passes the names of the grid's rows on, where more than one centre is significant.
build_centres <- function(plan, frame, found) {
  rows <- found$grid_row
  found$grid_row <- NULL
  named <- length(rows) > 1L && !is.null(frame$thegrid)
  labels <- if (named) rownames(as.matrix(frame$thegrid))[rows]
  table <- matrix(unlist(found), length(rows), length(found), dimnames = list(labels, NULL))
  structure(as.data.frame(table), names = names(found))
}

complete_test <- function(value, found, count) {
  for (name in intersect(c("t", "res"), names(value))) value[[name]] <- found[[name]]
  for (name in intersect(c("parameter", "p.value"), names(value))) value[[name]][] <- found[[name]]
  if ("R" %in% names(value)) value$R <- count
  if ("data.name" %in% names(value)) {
    value$data.name <- sub("[0-9]+( ?\n)$", paste0(count + 1, "\\1"), value$data.name)
  }
  value
}

complete_table <- function(value, found, count) {
  value[] <- found
  value
}

plans <- function(names, ...) sapply(names, function(name) list(...), simplify = FALSE)
SCANS <- c(
  "cepp", "dc", "dmst", "edmst", "elliptic", "fast", "flex", "mlink", "rflex", "scan", "uls"
)
BOOTSTRAPS <- c("achisq", "gearyc", "moranI", "pottwhitt", "stone", "tango", "whittermore")
ONE_BAR <- expression(nsim)

# `first` names the arguments that R uses before the others, and `arguments` are for the port alone.
PLANS <- list(
  smerc = c(
    plans(paste0(c(SCANS, "mlf", "precog"), ".test"), build = build_clusters, bars = ONE_BAR),
    plans("bn.test", build = build_clusters, scores_by_size = TRUE),
    plans("flex_test",
      build = build_clusters, first = c("coords", "w"),
      prints = c("determining candidate zones\n", "computing test statistics\n")
    ),
    plans("optimal_ubpop",
      build = build_plain, messages = c(SIMULATING, "computing p-values"),
      bars = expression(nsim, length(ubpop_seq))
    ),
    plans(c(paste0(SCANS, ".sim"), "elliptic.sim.adj", "scan.sim.adj"),
      build = build_plain, bars = ONE_BAR, is_replicates = TRUE
    ),
    plans(c("flex.zones", "flex_zones", "tango.test"), build = build_plain),
    plans("morancr.test", build = build_similarity, bars = ONE_BAR)
  ),
  DCluster = c(
    plans(c(paste0(BOOTSTRAPS, ".test"), "dotest"),
      complete = complete_test, count = "R", few = 2L, first = "..."
    ),
    plans("opgam", build = build_centres, arguments = list(grid_row = TRUE))
  ),
  boot = plans("boot", complete = complete_test, count = "R", few = 2L),
  spdep = c(
    plans(c("EBImoran.mc", "geary.mc", "moran.mc"),
      complete = complete_test, count = "nsim", few = 2L, first = "listw"
    ),
    plans("localmoran_perm", complete = complete_table, count = "nsim", few = 9L)
  )
)

# Why only R can give this call's exact output, or NULL.
needs_r <- function(name, arguments) {
  nested <- name %in% c("scan.test", "elliptic.test", "precog.test")
  is_own_function <- function(x) inherits(x, "recorded_function") && is.na(x)
  if (nested && anyDuplicated(arguments[["coords"]])) {
    "R may warn of regions that share a point"
  } else if (name == "flex.zones" && !is.null(colnames(arguments[["w"]]))) {
    "R names the zones after the columns of w"
  } else if (isTRUE(arguments[["verbose"]])) {
    "verbose is set"
  } else if (any(vapply(arguments, is_own_function, NA))) {
    "an argument is an R function"
  }
}

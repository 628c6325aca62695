# Let dcluster-smerc serve the slow functions of smerc, DCluster, boot and spdep in this R session.
#
#   source("accelerate.R")    # `python -m r_reference source accelerate` prints its path.
#   out <- smerc::scan.test(coords, cases, pop)
#   stop_accelerating()       # It says which calls ran where.
#
# R still checks the arguments and builds the result. Set the environment variable
# DCLUSTER_SMERC_PYTHON if the Python that has dcluster-smerc is not found.

local({
  OPTION <- "dcluster.smerc.accelerator"
  TOOLS <- "dcluster-smerc accelerator"
  NO_CLUSTER <- "No significant clusters.  Returning most likely cluster."
  NESTED_SCANS <- c("smerc::scan.test", "smerc::elliptic.test", "smerc::precog.test")
  # The statements that these functions run are known for these versions.
  VERSIONS <- c(smerc = "^1[.]8([.]|$)", DCluster = "^0[.]2-", spdep = "^1[.]", boot = "^1[.]3-")

  as_library <- isTRUE(get0(".as_library", parent.env(environment()), inherits = FALSE))
  folder <- if (as_library) .folder else {
    sourced <- Filter(is.character, lapply(sys.frames(), function(frame) frame$ofile))
    if (!length(sourced)) stop("Load accelerate.R with source().")
    path <- sourced[[length(sourced)]]
    dirname(normalizePath(if (file.exists(path)) path else basename(path)))
  }
  if (!file.exists(file.path(folder, "server.py"))) {
    stop("Source accelerate.R where it is installed: `python -m r_reference source accelerate`.")
  }
  shared <- list2env(list(.as_library = TRUE), parent = baseenv())
  sys.source(file.path(folder, "recorder.R"), shared, toplevel.env = globalenv())
  shared <- shared$recorder
  state <- new.env()

  # The Python process ----

  find_python <- function() {
    installed <- "/lib[0-9]*/python[^/]*/site-packages/r_reference/scripting$"
    beside <- if (grepl(installed, folder)) Filter(file.exists, sub(installed, "/bin/python3", folder))
    found <- c(Sys.getenv("DCLUSTER_SMERC_PYTHON"), beside)
    c(found[nzchar(found)], "python3")[[1L]]
  }

  # Requests go to Python's standard input, and replies come back through a named pipe.
  start_python <- function() {
    replies <- tempfile("replies")
    close(fifo(replies, "w+"))
    on.exit(unlink(replies))
    start <- "import sys; sys.path.append(sys.argv[1]); from r_reference.scripting.server import main; main()"
    # R puts the system's libraries first, which a Python that was built elsewhere must not get.
    command <- paste(
      "exec >", shQuote(replies), '; echo $$; LD_LIBRARY_PATH="$DCLUSTER_SMERC_LIBRARY_PATH" exec',
      shQuote(find_python()), "-P -c", shQuote(start), shQuote(dirname(dirname(folder)))
    )
    python <- list(owner = Sys.getpid(), requests = pipe(command, "wb"))
    python$replies <- fifo(replies, "rb", blocking = TRUE)
    digits <- raw()
    while (length(byte <- readBin(python$replies, "raw")) && byte != 10L) digits <- c(digits, byte)
    python$id <- as.integer(rawToChar(digits))
    state$inherited <- c(state$inherited, list(state$python)) # A forked R must not close these.
    state$python <- python
  }

  is_open <- function(connection) {
    same <- function() identical(attr(getConnection(connection), "conn_id"), attr(connection, "conn_id"))
    tryCatch(same(), error = function(e) FALSE)
  }

  has_python <- function() identical(state$python$owner, Sys.getpid()) && is_open(state$python$requests)

  stop_python <- function() {
    if (!has_python()) return(invisible())
    python <- state$python
    state$python <- NULL
    tools::pskill(python$id, tools::SIGKILL)
    for (end in python[c("replies", "requests")]) try(suppressWarnings(close(end)), silent = TRUE)
  }

  read_bytes <- function(count) {
    parts <- list()
    while (count > 0) {
      part <- readBin(state$python$replies, "raw", min(count, 65536))
      if (!length(part)) stop("The pipe is closed.")
      parts[[length(parts) + 1L]] <- part
      count <- count - length(part)
    }
    unlist(parts)
  }

  # A message is its length, as a double, and then its bytes. While Python works, it sends empty
  # messages, so that R is never long in a read, where it would not notice Ctrl-C.
  ask_python <- function(request) {
    if (!has_python()) start_python()
    reply <- NULL
    on.exit(if (is.null(reply)) stop_python())
    bytes <- serialize(shared$without_environments(request), NULL)
    tryCatch(
      {
        writeBin(c(writeBin(as.double(length(bytes)), raw(), endian = "big"), bytes), state$python$requests)
        flush(state$python$requests)
        while (!(size <- readBin(read_bytes(8), "double", endian = "big"))) Sys.sleep(0)
        reply <- unserialize(read_bytes(size))
      },
      error = function(e) {
        stop(
          "The Python process of dcluster-smerc (", find_python(), ") stopped before it answered ",
          request[["function"]], ". The next call starts another. If Python cannot start, set ",
          "DCLUSTER_SMERC_PYTHON to the one that has dcluster-smerc.", call. = FALSE
        )
      }
    )
    reply
  }

  # How R builds each result ----

  statements_of <- function(f) as.list(body(f))[-1L]

  # The number of leading statements that only check and normalise the arguments.
  count_checks <- function(f) {
    pattern <- "^(arg_check|\\w+ <- match.arg|coords <- as.matrix|if \\((nsim < 1|!identical\\(lonlat))"
    match(FALSE, grepl(pattern, vapply(statements_of(f), function(code) deparse(code)[[1L]], ""))) - 1L
  }

  # Give the messages, the progress bars and the warnings that the skipped statements would have.
  repeat_output <- function(plan, frame, call, reply) {
    cat(plan$prints, sep = "")
    for (text in plan$messages) message(text)
    for (code in plan$statements) {
      if (shared$is_call_of(code, "if") && shared$is_call_of(code[[3L]], "{")) {
        if (shared$is_call_of(code[[3L]][[2L]], "message") && eval(code[[2L]], frame)) eval(code[[3L]][[2L]], frame)
      } else if (shared$is_call_of(code, "message")) {
        eval(code, frame)
      }
    }
    for (steps in lapply(plan$bars, eval, frame)) if (steps > 0) pbapply::pblapply(seq_len(steps), identity)
    for (code in if (reply$no_cluster) plan$statements) {
      if (any(grepl(NO_CLUSTER, deparse(code, 500L), fixed = TRUE))) {
        warning(simpleWarning(NO_CLUSTER, call))
      } else if (shared$is_call_of(code, "<-") && identical(code[[2L]], quote(pruned)) && startsWith(deparse(code[[3L]])[[1L]], "sig_")) {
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
    delayedAssign("d", smerc::gedist(as.matrix(frame$coords), longlat = frame$longlat), assign.env = home)
    delayedAssign("sig_wts", smerc::cepp.weights(rep_len(zones, length(frame$pop)), frame$pop, frame$nstar)[seq_along(zones)], assign.env = home)
    eval(plan$statements[[length(plan$statements)]], home)
  }

  as_it_is <- function(plan, frame, found) found

  # apply() passes the names of the grid's rows on, where more than one centre is significant.
  build_centres <- function(plan, frame, found) {
    rows <- found$grid_row
    found$grid_row <- NULL
    labels <- if (length(rows) > 1L && !is.null(frame$thegrid)) rownames(as.matrix(frame$thegrid))[rows]
    table <- matrix(unlist(found), length(rows), length(found), dimnames = list(labels, NULL))
    structure(as.data.frame(table), names = names(found))
  }

  # R has run the call with very few replicates. Its result takes Python's numbers for `fields`.
  with_replicates <- function(...) {
    fields <- c(...)
    function(value, found, count) {
      for (name in intersect(fields, names(value))) {
        if (length(value[[name]]) == length(found[[name]])) value[[name]][] <- found[[name]] else value[[name]] <- found[[name]]
      }
      for (name in intersect("R", names(value))) value[[name]] <- count
      if (!is.null(value$data.name)) value$data.name <- sub("[0-9]+( ?\n)$", paste0(count + 1, "\\1"), value$data.name)
      value
    }
  }

  plans <- function(names, ...) sapply(strsplit(names, " +")[[1L]], function(name) list(...), simplify = FALSE)
  SIMULATING <- "computing statistics for simulated data:"
  PLANS <- list(
    smerc = c(
      plans(
        "cepp.test dc.test dmst.test edmst.test elliptic.test fast.test flex.test mlf.test mlink.test precog.test rflex.test scan.test uls.test",
        build = build_clusters, bars = expression(nsim)
      ),
      plans("bn.test", build = build_clusters, scores_by_size = TRUE),
      plans("flex_test", build = build_clusters, first = c("coords", "w"), prints = c("determining candidate zones\n", "computing test statistics\n")),
      plans("optimal_ubpop", build = as_it_is, messages = c(SIMULATING, "computing p-values"), bars = expression(nsim, length(ubpop_seq))),
      plans(
        "cepp.sim dc.sim dmst.sim edmst.sim elliptic.sim elliptic.sim.adj fast.sim flex.sim mlink.sim rflex.sim scan.sim scan.sim.adj uls.sim",
        build = as_it_is, bars = expression(nsim)
      ),
      plans("flex.zones flex_zones tango.test", build = as_it_is),
      plans("morancr.test", build = function(plan, frame, found) `[[<-`(found, "nsim", frame$nsim), bars = expression(nsim))
    ),
    DCluster = c(
      plans(
        "achisq.test dotest gearyc.test moranI.test pottwhitt.test stone.test tango.test whittermore.test",
        count = "R", complete = with_replicates("t"), first = "..."
      ),
      plans("opgam", build = build_centres, arguments = list(grid_row = TRUE))
    ),
    boot = plans("boot", count = "R", complete = with_replicates("t")),
    spdep = c(
      plans("EBImoran.mc geary.mc moran.mc", first = "listw", count = "nsim", complete = with_replicates("parameter", "p.value", "res", "t")),
      plans("localmoran_perm", count = "nsim", few = 9L, complete = function(value, found, count) `[<-`(value, TRUE, c(found)))
    )
  )

  # Serving ----

  count_call <- function(name, place, reason = "") {
    cat(name, "\t", place, "\t", gsub("\\s+", " ", reason), "\n", sep = "", file = state$tally, append = TRUE)
    FALSE
  }

  why_not_served <- function(package, request) {
    version <- getNamespaceVersion(package)[[1L]]
    functions <- state$functions[[package]]
    if (.Platform$OS.type != "unix") {
      "serving needs Linux or macOS"
    } else if (!grepl(VERSIONS[[package]], version)) {
      paste("the port does not follow", package, version)
    } else if (!identical(mget(names(functions), asNamespace(package)), functions)) {
      paste("the script has changed", package)
    } else if (request$settings$parallel) {
      "the call uses workers, whose random numbers are their own"
    } else if (request[["function"]] %in% NESTED_SCANS && anyDuplicated(request$arguments$coords)) {
      "R may warn of regions that share a point"
    } else if (request[["function"]] == "smerc::flex.zones" && !is.null(colnames(request$arguments$w))) {
      "R names the zones after the columns of w"
    } else if (isTRUE(request$arguments[["verbose"]])) {
      "verbose is set"
    } else if (any(vapply(request$arguments, function(x) inherits(x, "recorded_function") && is.na(x), NA))) {
      "an argument is an R function"
    }
  }

  # Returns TRUE once state$finish is ready: it gives the value or completes R's own.
  serve <- function(package, name) {
    n <- sys.parent()
    # Where R runs a test itself, Python can still serve that test's replicates.
    helping <- endsWith(sub("[.]adj$", "", name), ".sim") && isTRUE(parent.frame(2L)$.wants_replicates)
    if (!helping && !shared$is_users_call(package, n)) return(FALSE)
    frame <- sys.frame(n)
    call <- sys.call(n)
    plan <- PLANS[[package]][[name]]
    full <- paste0(package, "::", name)
    supplied <- names(match.call(sys.function(n), call, FALSE, parent.frame(2L)))[-1L]
    # R has already copied lonlat, the former name, to longlat.
    wanted <- unique(sub("^lonlat$", "longlat", supplied))
    values <- list()
    # Arguments can draw random numbers, so they are worked out in the order in which R uses them.
    for (argument in union(intersect(plan$first, wanted), wanted)) {
      if (argument == "...") {
        values <- c(values, eval(quote(list(...)), frame))
        next
      }
      # An argument that a caller passes on may itself be missing.
      absent <- eval(call("missing", as.name(argument)), frame)
      if (absent) try(values[argument] <- list(get(argument, frame)), TRUE) else values[argument] <- list(get(argument, frame))
    }
    request <- shared$describe_call(full, c(values, plan$arguments))
    if (identical(plan$build, build_clusters)) frame$.wants_replicates <- TRUE
    leave_to_r <- function(reason) !helping && count_call(full, "R", reason)
    if (!is.null(reason <- why_not_served(package, request))) return(leave_to_r(reason))
    unseeded <- is.null(shared$random_state())
    request$before <- shared$seeded_state()
    reply <- ask_python(list("function" = full, call = request, versions = shared$package_versions()))
    if (!is.null(reply$refusal)) return(leave_to_r(reply$refusal))
    after <- if (!unseeded || !identical(reply$after, request$before)) reply$after
    if (is.null(plan$count)) {
      value <- tryCatch(plan$build(plan, frame, reply$value), error = identity)
      if (inherits(value, "error")) return(leave_to_r(conditionMessage(value)))
      shared$set_random_state(after)
      repeat_output(plan, frame, call, reply)
      frame$.finish <- function() value
    } else {
      count <- frame[[plan$count]]
      frame[[plan$count]] <- if (is.null(plan$few)) 2L else plan$few
      frame$.finish <- function(value) {
        shared$set_random_state(after)
        plan$complete(value, reply$value, count)
      }
    }
    if (reply$defect) count_call(full, "defect")
    !count_call(full, "Python")
  }

  serve_package <- function(package) {
    if (!identical(getOption(OPTION), hooks)) return(invisible())
    home <- asNamespace(package)
    for (name in intersect(names(PLANS[[package]]), names(home))) {
      asked <- bquote(getOption(.(OPTION))$serve(.(package), .(name)))
      if (is.null(PLANS[[package]][[name]]$count)) {
        at <- count_checks(home[[name]]) + 1L
        statements <- statements_of(home[[name]])
        # If this file was sourced before, the statement is already paired with the inserted code.
        if (OPTION %in% unlist(strsplit(deparse(statements[[at]]), '"'))) statements[[at]] <- statements[[at]][[3L]]
        PLANS[[package]][[name]]$statements <<- statements[at:length(statements)]
        code <- bquote(if (.(asked)) return(.finish()))
      } else {
        at <- 1L
        code <- bquote(if (.(asked)) on.exit(if (!is.null(returnValue())) return(.finish(returnValue())), add = TRUE))
      }
      shared$insert_code(package, name, shared$if_option(OPTION, code), at)
    }
    state$functions[[package]] <- Filter(is.function, as.list(home))
  }

  closing_line <- function() {
    lines <- if (file.exists(state$tally)) readLines(state$tally) else character()
    if (!length(lines)) return("dcluster-smerc: Python ran no call. R ran everything.")
    counts <- table(factor(lines, unique(lines)))
    part <- function(i) vapply(strsplit(paste0(unique(lines), " "), "\t"), `[[`, "", i)
    reasons <- sub("^(.+?)[.]?$", ": \\1", trimws(part(3L)))
    texts <- paste0(part(1L), " (", counts, ifelse(counts == 1L, " call", " calls"), reasons, ")")
    at <- function(place, texts) toString(texts[part(2L) == place])
    paste0(
      "dcluster-smerc: Python ran ", if (nzchar(at("Python", texts))) at("Python", texts) else "no call",
      ". R ran ", at("R", texts), if (nzchar(at("R", texts))) ", and ", "everything else.",
      if (nzchar(at("defect", texts))) paste0(" A known defect of R bears on ", at("defect", part(1L)), "; check names it.")
    )
  }

  stop_accelerating <- function() {
    if (!identical(getOption(OPTION), hooks) || Sys.getpid() != state$owner) return(invisible())
    options(structure(list(NULL), names = OPTION))
    stop_python()
    cat(closing_line(), "\n", sep = "", file = stderr())
    if (TOOLS %in% search()) detach(TOOLS, character.only = TRUE)
    invisible()
  }

  hooks <- list2env(list(serve = serve, stop = stop_accelerating))
  if (!is.null(getOption(OPTION))) getOption(OPTION)$stop()
  options(structure(list(hooks), names = OPTION))
  state$owner <- Sys.getpid()
  state$tally <- tempfile("tally")
  reg.finalizer(hooks, onexit = TRUE, function(hooks) {
    if (sink.number(type = "message") != 2L) sink(type = "message")
    stop_accelerating()
  })
  lapply(names(PLANS), function(package) shared$when_loaded(package, function() serve_package(package)))
  if (.Platform$OS.type == "unix") start_python() # Python loads while R reads the script's data.
  if (!as_library) {
    attach(mget("stop_accelerating"), name = TOOLS, warn.conflicts = FALSE)
    message("dcluster-smerc now serves the slow functions. stop_accelerating() ends that.")
  }
  invisible()
}, new.env(parent = if (exists(".as_library", inherits = FALSE)) environment() else baseenv()))

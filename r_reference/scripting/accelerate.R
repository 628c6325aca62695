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

  find_own_folder <- function() {
    sourced <- Filter(is.character, lapply(sys.frames(), function(frame) frame$ofile))
    path <- c("", sourced)[[length(sourced) + 1L]]
    dirname(normalizePath(if (file.exists(path)) path else basename(path), mustWork = FALSE))
  }

  as_library <- isTRUE(get0(".as_library", parent.env(environment()), inherits = FALSE))
  folder <- if (as_library) .folder else find_own_folder()
  if (!file.exists(file.path(folder, "server.py"))) {
    stop("source() accelerate.R at the path that `python -m r_reference source accelerate` prints.")
  }
  state <- new.env()
  shared <- list2env(list(.as_library = TRUE), parent = baseenv())
  sys.source(file.path(folder, "recorder.R"), shared, toplevel.env = globalenv())
  shared <- shared$recorder
  for (part in c("pipe.R", "plans.R")) {
    sys.source(file.path(folder, part), environment(), toplevel.env = globalenv())
  }

  # Serving a call ----

  # A line in a file, so that the calls of forked workers count too.
  count_call <- function(name, place, reason = "") {
    line <- paste0(name, "\t", place, "\t", gsub("\\s+", " ", reason), "\n")
    cat(line, file = state$tally, append = TRUE)
  }

  is_changed <- function(package) {
    functions <- state$functions[[package]]
    isNamespaceLoaded(package) && !identical(mget(names(functions), asNamespace(package)), functions)
  }

  why_not_served <- function(package, name, request) {
    version <- getNamespaceVersion(package)[[1L]]
    used <- if (package %in% c("DCluster", "boot")) c("DCluster", "boot", "spdep") else package
    changed <- Filter(is_changed, used)
    if (.Platform$OS.type != "unix") {
      "serving needs Linux or macOS"
    } else if (!grepl(VERSIONS[[package]], version)) {
      paste("the port does not follow", package, version)
    } else if (length(changed)) {
      paste("the script has changed", changed[[1L]])
    } else if (request$settings$parallel) {
      "the call uses workers, whose random numbers are their own"
    } else {
      needs_r(name, request$arguments)
    }
  }

  # Arguments can draw random numbers, so they are worked out in the order in which R uses them.
  given_arguments <- function(plan, frame, supplied) {
    wanted <- unique(sub("^lonlat$", "longlat", supplied)) # R has copied the former name's value.
    values <- list()
    for (name in union(intersect(plan$first, wanted), wanted)) {
      if (name == "...") {
        values <- c(values, eval(quote(list(...)), frame))
      } else if (eval(call("missing", as.name(name)), frame)) {
        try(values[name] <- list(get(name, frame)), TRUE) # The caller's own default, if it has one.
      } else {
        values[name] <- list(get(name, frame))
      }
    }
    values
  }

  # Return why R must make the call, or else NULL, with `.finish` set in the call's frame.
  try_serving <- function(package, name, frame, call, supplied) {
    plan <- PLANS[[package]][[name]]
    full <- paste0(package, "::", name)
    values <- given_arguments(plan, frame, supplied)
    request <- shared$describe_call(full, c(values, plan$arguments))
    if (!is.null(reason <- why_not_served(package, name, request))) return(reason)
    unseeded <- is.null(shared$random_state())
    request$before <- shared$seeded_state()
    reply <- ask_python(request)
    if (!is.null(reply$refusal)) return(reply$refusal)
    after <- if (!unseeded || !identical(reply$after, request$before)) reply$after
    if (is.null(plan$build)) {
      count <- frame[[plan$count]]
      frame[[plan$count]] <- plan$few
      frame$.finish <- function(value) {
        shared$set_random_state(after)
        plan$complete(value, reply$value, count)
      }
    } else {
      value <- tryCatch(plan$build(plan, frame, reply$value), error = identity)
      if (inherits(value, "error")) return(conditionMessage(value))
      shared$set_random_state(after)
      frame$.finish <- function() {
        repeat_output(plan, frame, call, reply$no_cluster)
        value
      }
    }
    count_call(full, "Python")
    if (reply$defect) count_call(full, "defect")
    NULL
  }

  serve <- function(package, name) {
    n <- sys.parent()
    frame <- sys.frame(n)
    caller <- parent.frame(2L)
    # Where R runs a test itself, Python can still serve that test's replicates.
    helping <- isTRUE(PLANS[[package]][[name]]$is_replicates) && isTRUE(caller$.wants_replicates)
    if (!helping && !shared$is_users_call(package, n)) return(FALSE)
    call <- sys.call(n)
    supplied <- names(match.call(sys.function(n), call, FALSE, caller))[-1L]
    reason <- try_serving(package, name, frame, call, supplied)
    if (!is.null(reason) && !helping) {
      count_call(paste0(package, "::", name), "R", reason)
      frame$.wants_replicates <- TRUE
    }
    is.null(reason)
  }

  # Switching on and off ----

  serve_package <- function(package) {
    if (!identical(getOption(OPTION), hooks)) return(invisible())
    home <- asNamespace(package)
    for (name in intersect(names(PLANS[[package]]), names(home))) {
      asked <- bquote(getOption(.(OPTION))$serve(.(package), .(name)))
      if (is.null(PLANS[[package]][[name]]$build)) {
        at <- 1L
        completed <- quote(if (!is.null(returnValue())) return(.finish(returnValue())))
        code <- bquote(if (.(asked)) on.exit(.(completed), add = TRUE))
      } else {
        statements <- lapply(as.list(body(home[[name]]))[-1L], shared$without_inserted_code)
        at <- count_checks(statements) + 1L
        PLANS[[package]][[name]]$statements <<- statements[at:length(statements)]
        code <- bquote(if (.(asked)) return(.finish()))
      }
      shared$insert_code(package, name, shared$if_option(OPTION, code), at)
    }
    state$functions[[package]] <- Filter(is.function, as.list(home))
  }

  closing_line <- function() {
    lines <- if (file.exists(state$tally)) readLines(state$tally) else character()
    if (!length(lines)) return("Python ran no call. R ran everything.")
    counts <- table(factor(lines, unique(lines)))
    part <- function(i) vapply(strsplit(paste0(unique(lines), " "), "\t"), `[[`, "", i)
    reasons <- sub("^(.+?)[.]?$", ": \\1", trimws(part(3L)))
    texts <- sprintf("%s (%d call%s%s)", part(1L), counts, ifelse(counts == 1L, "", "s"), reasons)
    served <- texts[part(2L) == "Python"]
    left <- c(texts[part(2L) == "R"], "everything else")
    flawed <- toString(part(1L)[part(2L) == "defect"])
    paste0(
      "Python ran ", if (length(served)) toString(served) else "no call",
      ". R ran ", sub(", everything else$", ", and everything else", toString(left)), ".",
      if (nzchar(flawed)) paste0(" A known defect of R bears on ", flawed, "; check names it.")
    )
  }

  stop_accelerating <- function() {
    if (!identical(getOption(OPTION), hooks) || Sys.getpid() != state$owner) return(invisible())
    options(structure(list(NULL), names = OPTION))
    stop_python()
    cat("dcluster-smerc: ", closing_line(), "\n", sep = "", file = stderr())
    if (TOOLS %in% search()) detach(TOOLS, character.only = TRUE)
    invisible()
  }

  hooks <- list2env(list(serve = serve, stop = stop_accelerating))
  if (!is.null(getOption(OPTION))) getOption(OPTION)$stop()
  options(structure(list(hooks), names = OPTION))
  state$owner <- Sys.getpid()
  state$tally <- tempfile("tally")
  reg.finalizer(hooks, onexit = TRUE, function(hooks) {
    if (!identical(getOption(OPTION), hooks)) return(invisible())
    if (sink.number(type = "message") != 2L) sink(type = "message")
    stop_accelerating()
  })
  lapply(names(PLANS), function(name) shared$when_loaded(name, function() serve_package(name)))
  if (.Platform$OS.type == "unix") start_python() # Python loads while R reads the script's data.
  if (!as_library) {
    attach(mget("stop_accelerating"), name = TOOLS, warn.conflicts = FALSE)
    message("dcluster-smerc now serves the slow functions. stop_accelerating() ends that.")
  }
  invisible()
}, new.env(parent = if (exists(".as_library", inherits = FALSE)) environment() else baseenv()))

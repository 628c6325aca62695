# Record what R answers, so that dcluster-smerc can check it in Python later, on any machine.
#
#   source("recorder.R")       # Recording starts.
#   source("analysis.R")       # Or work at the console.
#   save_record("run.rds")     # Then: python -m r_reference check run.rds
#   stop_recording()
#
# This file needs only R. It changes no result and no random number. It is part of dcluster-smerc,
# and under the same licence (GPL-2.0-or-later).

local({
  FORMAT <- "dcluster-smerc record"
  FORMAT_VERSION <- 1L
  OPTION <- "dcluster.smerc.recorder"
  TOOLS <- "dcluster-smerc recorder"

  # smerc and DCluster are ported whole. Of other packages, these functions are.
  PORTED <- list(
    boot = c("boot", "boot.array"),
    epitools = "pois.exact",
    MASS = "glm.nb",
    sf = c("st_centroid", "st_coordinates"),
    sp = c("coordinates", "spDists", "spDistsN1"),
    SpatialEpi = c("eBayes", "EBpostthresh", "expected"),
    spdep = c(
      "card", "choynowski", "diffnb", "dnearneigh", "EBest", "EBImoran.mc", "EBlocal", "geary",
      "geary.mc", "geary.test", "include.self", "knearneigh", "knn2nb", "lag.listw", "listw2mat",
      "listw2WB", "localG", "localmoran", "localmoran_perm", "make.sym.nb", "mat2listw", "moran",
      "moran.mc", "moran.plot", "moran.test", "n.comp.nb", "nb2INLA", "nb2listw", "nb2mat",
      "nb2WB", "nbdists", "nblag", "p.adjustSP", "poly2nb", "probmap", "read.gal", "read.gwt2nb",
      "sp.correlogram", "spweights.constants", "Szero", "write.nb.gal"
    ),
    stats = c("glm", "p.adjust")
  )
  WHOLE <- c("smerc", "DCluster")
  # The record lists the other functions of these packages that a script calls.
  LISTED <- c("spdep", "SpatialEpi", "epitools", "boot", "MASS")
  # Very many packages use these, so only the script's own calls of them count.
  GENERAL <- c("boot", "MASS", "sf", "sp", "stats")
  # These functions open a file that is given by this argument.
  READERS <- list(
    base = c(file = "description", gzfile = "description"),
    data.table = c(fread = "input"),
    foreign = c(read.dbf = "file", read.dta = "file", read.spss = "file"),
    readr = c(read_csv = "file", read_csv2 = "file", read_delim = "file", read_tsv = "file"),
    readxl = c(read_excel = "path", read_xlsx = "path"),
    sf = c(st_read = "dsn")
  )
  MODELS <- c("stats::glm", "MASS::glm.nb")
  BY_ROW <- c("weights", "subset", "offset", "etastart", "mustart")
  NAMED_FUNCTIONS <- c(
    "na.omit", "na.exclude", "na.fail", "na.pass",
    "poisson", "quasipoisson", "binomial", "gaussian", "Gamma"
  )
  # An expression made of these can be worked out once more without any effect.
  HARMLESS <- c(
    "$", "@", "[", "[[", "(", ":", "::", "+", "-", "*", "/", "^", "%%", "%in%", "<", "<=", ">",
    ">=", "==", "!=", "!", "&", "|", "abs", "as", "as.data.frame", "as.formula", "as.numeric", "c",
    "cbind", "data.frame", "exp", "factor", "I", "ifelse", "is.na", "length", "list", "log", "max",
    "mean", "min", "na.omit", "nrow", "paste", "paste0", "rep", "round", "seq", "sqrt",
    "st_drop_geometry", "subset", "sum", "which", "with"
  )

  state <- new.env()

  # Changing a package's functions in memory ----

  when_loaded <- function(package, action) {
    setHook(packageEvent(package, "onLoad"), function(...) action())
    if (isNamespaceLoaded(package)) action()
  }

  # Make `code` run just before a function's statement `at`. The other statements keep their
  # numbers, and the function its arguments and environment, so substitute() and match.call() work.
  insert_code <- function(package, name, code, at = 1L) {
    old <- get0(name, asNamespace(package), inherits = FALSE)
    if (typeof(old) != "closure") return(invisible())
    statements <- if (is_call_of(body(old), "{")) body(old) else call("{", body(old))
    present <- statements[[at + 1L]]
    while (has_inserted_code(present)) {
      if (identical(present[[2L]], code)) return(invisible())
      present <- present[[3L]]
    }
    statements <- keep_exit_code(statements)
    statements[[at + 1L]] <- call("{", code, statements[[at + 1L]])
    attributes(statements) <- NULL
    new <- as.function(c(formals(old), statements), environment(old))
    attributes(new) <- attributes(old)[names(attributes(old)) != "srcref"]
    if (isS4(old)) new <- asS4(new)
    homes <- c(
      asNamespace(package), lapply(seq_along(search()), as.environment)[-1L],
      lapply(getNamespaceUsers(package), function(user) parent.env(asNamespace(user)))
    )
    for (home in homes) {
      if (!identical(get0(name, home, inherits = FALSE), old)) next
      locked <- bindingIsLocked(name, home)
      unlockBinding(name, home)
      assign(name, new, home)
      if (locked) lockBinding(name, home)
    }
  }

  is_call_of <- function(code, name) is.call(code) && identical(code[[1L]], as.name(name))

  has_inserted_code <- function(code) {
    is_call_of(code, "{") && length(code) == 3L && is_call_of(code[[2L]], "if") &&
      grepl("dcluster.smerc.", deparse(code[[2L]][[2L]])[[1L]], fixed = TRUE)
  }

  without_inserted_code <- function(code) {
    if (has_inserted_code(code)) without_inserted_code(code[[3L]]) else code
  }

  # A function's own on.exit() must not remove the one that is inserted.
  keep_exit_code <- function(code) {
    if (!is.call(code) || !"on.exit" %in% all.names(code)) return(code)
    if (is_call_of(code, "on.exit") && length(code) == 2L) code$add <- TRUE
    for (i in seq_along(code)) if (is.call(code[[i]])) code[[i]] <- keep_exit_code(code[[i]])
    code
  }

  # Code that does nothing once the option is unset, as in a session that loads a saved function.
  if_option <- function(option, code) bquote(if (!is.null(getOption(.(option)))) .(code))

  # Whether the call in frame `n` comes from the user, and not from a package's own work.
  is_users_call <- function(package, n) {
    parents <- sys.parents()
    repeat {
      n <- if (parents[[n]] < n) parents[[n]] else 0L
      home <- topenv(sys.frame(n))
      if (!isNamespace(home)) return(TRUE)
      caller <- getNamespaceName(home)
      if (caller != "base") break # lapply() and its kin call on behalf of their own caller.
    }
    mapping <- caller %in% c("purrr", "pbapply", "parallel")
    mapping || !(package %in% GENERAL || caller %in% c(WHOLE, names(PORTED)))
  }

  # The random state ----

  random_state <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

  set_random_state <- function(seed) {
    if (!is.null(seed)) {
      assign(".Random.seed", seed, globalenv())
    } else if (!is.null(random_state())) {
      rm(".Random.seed", envir = globalenv())
    }
  }

  # Without a seed, R would pick one from the clock at the first draw. Picking it now is the same.
  seeded_state <- function() {
    if (is.null(random_state())) set.seed(NULL)
    random_state()
  }

  # Arguments ----

  # R works an argument out when it is first used, and that can draw random numbers. So arguments
  # are not worked out early. Each is replaced by one with the same expression that reports its use.
  watch_arguments <- function(entry, frame) {
    formal <- setdiff(entry$supplied, "...")
    kept <- c(formal, intersect("...", entry$supplied))
    .Internal(importIntoEnv(entry$originals, kept, frame, kept)) # This copies without evaluating.
    for (name in formal) {
      code <- entry$codes[[name]] <- eval(call("substitute", as.name(name)), frame)
      if (can_watch(code) && !eval(call("missing", as.name(name)), frame)) {
        do.call(delayedAssign, list(name, code, stand_in(entry, name, code), frame))
      }
    }
    if (!"..." %in% kept) return(invisible())
    dots <- as.list(eval(quote(substitute(list(...))), frame))[-1L]
    entry$dots <- if (is.null(names(dots))) character(length(dots)) else names(dots)
    names(entry$dots) <- paste0("..", seq_along(dots))
    entry$codes[names(entry$dots)] <- dots
    if (!all(vapply(Filter(is.language, dots), can_watch, NA))) return(invisible())
    collect <- function(...) environment()
    watched <- collect()
    for (i in seq_along(dots)) {
      home <- stand_in(entry, names(entry$dots)[[i]], dots[[i]])
      .Internal(importIntoEnv(home, "...", watched, "..."))
      watched <- do.call(collect, c(quote(...), dots[i]), envir = home)
    }
    .Internal(importIntoEnv(frame, "...", watched, "..."))
  }

  can_watch <- function(code) {
    while (is.call(code)) code <- code[[1L]]
    is.name(code) && nzchar(as.character(code)) && !startsWith(as.character(code), "..")
  }

  # An environment in which `code` gives the value of the original argument.
  stand_in <- function(entry, name, code) {
    force(name)
    home <- (function(...) environment())()
    if (!is.language(code)) return(home)
    depth <- 0L
    while (is.call(code)) {
      code <- code[[1L]]
      depth <- depth + 1L
    }
    nest <- function(depth) if (depth) function(...) nest(depth - 1L) else use_argument(entry, name)
    delayedAssign(as.character(code), nest(depth), environment(), home)
    home
  }

  use_argument <- function(entry, name) {
    outer <- state$current
    state$current <- NULL # A ported call inside an argument is a call of its own.
    on.exit(state$current <- outer)
    before <- random_state()
    start <- Sys.time()
    value <- eval(as.name(name), entry$originals)
    entry$start <- entry$start + (Sys.time() - start)
    entry$used <- c(entry$used, name)
    if (!identical(before, entry$before) && !identical(before, random_state())) {
      entry$problem <- "An argument drew random numbers after the call had begun to draw."
    } else if (identical(before, entry$before)) {
      entry$before <- random_state()
    }
    value
  }

  is_harmless <- function(code) {
    if (!is.call(code) || is_call_of(code, "~")) return(TRUE)
    known <- is.name(code[[1L]]) && as.character(code[[1L]]) %in% HARMLESS
    known && all(vapply(as.list(code)[-1L], is_harmless, NA))
  }

  # An argument that R never used is left out, unless working it out can have no effect.
  collect_arguments <- function(entry) {
    values <- list()
    for (name in names(entry$codes)) {
      if (entry$name %in% MODELS && name %in% c(BY_ROW, "link")) next
      if (name %in% entry$used || is_harmless(entry$codes[[name]])) {
        try(values[name] <- list(eval(as.name(name), entry$originals)), silent = TRUE)
      }
    }
    dots <- names(values) %in% names(entry$dots)
    names(values)[dots] <- entry$dots[names(values)[dots]]
    if (entry$name %in% MODELS) model_arguments(entry, values) else values
  }

  # glm works some of its arguments out among the columns of its data.
  model_arguments <- function(entry, values) {
    unseen <- entry$codes[names(entry$codes) %in% setdiff(c("formula", "data", BY_ROW), entry$used)]
    if (!all(vapply(unseen, is_harmless, NA)) || !identical(entry$before, random_state())) {
      stop("working them out again could change the script. Assign them to variables first.")
    }
    values$formula <- stats::as.formula(values$formula, entry$caller)
    data <- if (isS4(values$data)) as.data.frame(values$data) else values$data
    for (name in intersect(BY_ROW, names(entry$codes))) {
      values[[name]] <- eval(entry$codes[[name]], data, environment(values$formula))
    }
    if ("link" %in% names(entry$codes)) values$link <- as.character(entry$codes$link)
    if (is.null(values$na.action)) values$na.action <- getOption("na.action")
    if (!identical(unname(getOption("contrasts")), c("contr.treatment", "contr.poly"))) {
      entry$problem <- "The script has set options(contrasts)."
    }
    values
  }

  # Describing a call as plain data ----

  describe_call <- function(name, values) {
    formula <- values[["formula"]]
    list(
      "function" = name,
      arguments = lapply(values, describe_value),
      variables = if (inherits(formula, "formula")) formula_variables(formula, values[["data"]]),
      settings = list(
        s2 = !isNamespaceLoaded("sf") || sf::sf_use_s2(),
        zero.policy = isNamespaceLoaded("spdep") && spdep::get.ZeroPolicyOption(),
        parallel = is_parallel(name, values)
      )
    )
  }

  is_parallel <- function(name, values) {
    option <- function(name, usual) c(values[[name]], getOption(paste0("boot.", name), usual))[[1L]]
    switch(sub("::.*", "", name),
      smerc = inherits(values[["cl"]], "cluster") || isTRUE(values[["cl"]] >= 2),
      spdep = grepl("_perm", name) && !is.null(spdep::get.coresOption()),
      option("parallel", "no") != "no" && option("ncpus", 1) > 1
    )
  }

  formula_variables <- function(formula, data) {
    wanted <- setdiff(all.vars(formula), names(data))
    home <- if (is.null(environment(formula))) globalenv() else environment(formula)
    found <- mget(wanted, home, ifnotfound = list(NULL), inherits = TRUE)
    Filter(function(x) !is.null(x) && !is.function(x), found)
  }

  describe_value <- function(x) {
    if (is.function(x)) {
      structure(name_of_function(x), class = "recorded_function")
    } else if (inherits(x, "formula")) {
      paste(deparse(x, 500L), collapse = " ")
    } else if (inherits(x, "family")) {
      theta <- get0(".Theta", environment(x$variance), ifnotfound = Inf, inherits = FALSE)
      structure(list(family = x$family, link = x$link, theta = theta), class = "recorded_family")
    } else if (inherits(x, "glm")) {
      structure(class = "recorded_fit", list(
        y = x$y, x = stats::model.matrix(x), offset = x$offset, weights = x$prior.weights,
        family = describe_value(x$family), control = x$control, negbin = inherits(x, "negbin")
      ))
    } else if (inherits(x, "cluster")) {
      length(x)
    } else if (isS4(x) && inherits(x, "Matrix")) {
      as.matrix(x)
    } else {
      without_code(x)
    }
  }

  name_of_function <- function(f) {
    home <- environment(f)
    package <- if (!is.null(home) && isNamespace(home)) getNamespaceName(home)[[1L]] else ""
    known <- if (package %in% WHOLE) getNamespaceExports(package)
    if (package == "stats") known <- NAMED_FUNCTIONS
    for (name in known) if (identical(f, home[[name]])) return(paste0(package, "::", name))
    NA_character_
  }

  # Results hold functions, such as boot's statistic. Their code is of no use to the comparison.
  without_code <- function(x) {
    empty <- as.function(list(NULL), emptyenv())
    if (typeof(x) != "list" || is.data.frame(x)) return(x)
    rapply(x, function(f) empty, "function", how = "replace")
  }

  # An environment can hold a whole session, so none is kept.
  without_environments <- function(x) {
    bytes <- suppressWarnings(serialize(x, NULL, refhook = function(e) ""))
    unserialize(bytes, refhook = function(name) emptyenv())
  }

  package_versions <- function() {
    loaded <- intersect(c(WHOLE, setdiff(names(PORTED), "stats")), loadedNamespaces())
    versions <- vapply(loaded, function(name) getNamespaceVersion(name)[[1L]], "")
    c(R = as.character(getRversion()), versions)
  }

  # Recording ----

  # Each entry goes to disk at once, so that a crash loses nothing and forked workers are heard.
  write_entry <- function(kind, entry) {
    busy <- state$busy
    state$busy <- TRUE
    on.exit(state$busy <- busy)
    journal <- file(file.path(state$folder, paste0(Sys.getpid(), ".journal")), "ab")
    on.exit(close(journal), add = TRUE)
    serialize(list(kind = kind, entry = without_environments(entry)), journal)
  }

  is_idle <- function() is.null(state$current) && !state$busy

  enter <- function(name) {
    n <- sys.parent()
    if (!is_idle() || !is_users_call(sub("::.*", "", name), n)) return(FALSE)
    frame <- sys.frame(n)
    entry <- list2env(list(name = name, call = sys.call(n), caller = parent.frame(2L)))
    entry$codes <- list()
    entry$originals <- new.env()
    entry$supplied <- names(match.call(sys.function(n), entry$call, FALSE, entry$caller))[-1L]
    if (length(entry$supplied)) watch_arguments(entry, frame)
    entry$unseeded <- is.null(random_state())
    entry$first <- entry$before <- seeded_state()
    entry$start <- Sys.time()
    # A generic passes its original arguments on. It works the first one out at once, as this does.
    generic <- any(c("UseMethod", "standardGeneric") %in% all.names(body(sys.function(n))))
    if (generic && length(entry$codes)) use_argument(entry, names(entry$codes)[[1L]])
    state$current <- entry
    TRUE
  }

  leave <- function(value) {
    entry <- state$current
    seconds <- as.numeric(Sys.time() - entry$start, units = "secs")
    after <- random_state()
    on.exit({
      set_random_state(if (!entry$unseeded || !identical(after, entry$first)) after)
      state$current <- NULL
    })
    described <- list("function" = entry$name)
    if (identical(value, hooks)) {
      entry$problem <- "R left this call early, by an error or a caught condition."
    } else {
      tryCatch(
        suppressMessages(suppressWarnings({
          values <- collect_arguments(entry)
          answer <- list(value = without_code(value), file = file_contents(values))
          described <- c(describe_call(entry$name, values), answer)
        })),
        error = function(e) {
          entry$problem <- paste("Its arguments could not be recorded:", conditionMessage(e))
        }
      )
    }
    write_entry("call", c(described, list(
      text = call_text(entry), seconds = seconds, before = entry$before, after = after,
      problem = entry$problem
    )))
  }

  call_text <- function(entry) {
    call <- entry$call
    nameless <- is.function(call[[1L]]) || identical(call[[1L]], quote(FUN))
    if (nameless) call[[1L]] <- str2lang(entry$name)
    for (i in seq_along(call)[-1L]) {
      if (!is.language(call[[i]]) && (length(call[[i]]) > 8L || is.recursive(call[[i]]))) {
        call[[i]] <- as.name(paste0("<", class(call[[i]])[[1L]], ">"))
      }
    }
    paste(trimws(deparse(call, 500L, nlines = 8L)), collapse = " ")
  }

  # What the call read from a file, or wrote to it.
  file_contents <- function(values) {
    path <- c(values[["file"]], values[["filename"]])[1L]
    if (is.character(path) && file.exists(path)) readBin(path, "raw", file.size(path))
  }

  note_unported <- function(name) {
    n <- sys.parent()
    if (is_idle() && !name %in% state$unported && is_users_call(sub("::.*", "", name), n)) {
      state$unported <- c(state$unported, name)
      write_entry("not_ported", name)
    }
  }

  # Whether this is a file with data of the user's, and not one of R's or the system's.
  is_input <- function(path) {
    if (!isTRUE(suppressWarnings(file.size(path)) > 0) || dir.exists(path)) return(FALSE)
    others <- c(R.home(), .libPaths(), tempdir(), state$folder, "/etc", "/proc", "/sys")
    others <- paste0(normalizePath(others, "/", FALSE), "/")
    !any(outer(c(normalizePath(path, "/"), path), others, startsWith))
  }

  note_input <- function(path) {
    if (state$busy || length(path) != 1L) return(invisible())
    state$busy <- TRUE
    on.exit(state$busy <- FALSE)
    if (!tryCatch(is_input(path), error = function(e) FALSE)) return(invisible())
    full <- normalizePath(path, "/")
    for (ending in if (endsWith(path, ".shp")) c(".shp", ".dbf") else "") {
      part <- sub("[.]shp$", ending, full)
      if (part %in% state$inputs || !file.exists(part)) next
      state$inputs <- c(state$inputs, part)
      checksum <- unname(tools::md5sum(part))
      write_entry("input", list(path = sub("[.]shp$", ending, path), md5 = checksum))
    }
  }

  watch_package <- function(package) {
    if (!identical(getOption(OPTION), hooks)) return(invisible())
    state$busy <- TRUE
    on.exit(state$busy <- FALSE)
    hook <- bquote(getOption(.(OPTION)))
    exports <- if (package %in% c(WHOLE, LISTED)) {
      methods <- getNamespaceInfo(package, "S3methods")[, 3L]
      setdiff(getNamespaceExports(package), c(methods, "negative.binomial"))
    }
    ported <- if (package %in% WHOLE) exports else PORTED[[package]]
    for (name in union(ported, exports)) {
      full <- paste0(package, "::", name)
      code <- if (name %in% ported) {
        bquote(if (.(hook)$enter(.(full))) on.exit(.(hook)$leave(returnValue(.(hook))), add = TRUE))
      } else {
        bquote(.(hook)$note_unported(.(full)))
      }
      insert_code(package, name, if_option(OPTION, code))
    }
    for (name in names(READERS[[package]])) {
      path <- as.name(READERS[[package]][[name]])
      reads <- if (package == "base") quote(!grepl("^[wa]", open)) else TRUE
      named <- bquote(!missing(.(path)) && is.character(.(path)))
      code <- bquote(if (.(named) && .(reads)) .(hook)$note_input(.(path)))
      insert_code(package, name, if_option(OPTION, code))
    }
    write_entry("versions", package_versions())
  }

  # A script may put its own version of a ported function into the package.
  watch_again <- function() lapply(intersect(WHOLE, loadedNamespaces()), watch_package)

  hooks <- list2env(mget(c("enter", "leave", "note_unported", "note_input", "watch_again")))

  start_recording <- function(folder = tempfile("record")) {
    dir.create(folder, FALSE)
    state$folder <- normalizePath(folder)
    state$busy <- FALSE
    options(structure(list(hooks), names = OPTION))
    started <- format(Sys.time(), "%Y-%m-%d %H:%M:%S UTC", tz = "UTC")
    write_entry("start", list(format = FORMAT, version = FORMAT_VERSION, started = started))
    lapply(unique(c(WHOLE, names(PORTED), names(READERS))), function(package) {
      when_loaded(package, function() watch_package(package))
    })
    again <- if_option(OPTION, bquote(on.exit(getOption(.(OPTION))$watch_again(), add = TRUE)))
    when_loaded("utils", function() insert_code("utils", "assignInNamespace", again))
  }

  save_record <- function(file = "run.rds") {
    force(file)
    state$busy <- TRUE
    on.exit(state$busy <- FALSE)
    journals <- dir(state$folder, full.names = TRUE)
    journals <- journals[order(basename(journals) != paste0(Sys.getpid(), ".journal"))]
    entries <- do.call(c, lapply(journals, function(path) {
      journal <- base::file(path, "rb")
      on.exit(close(journal))
      found <- list()
      while (seek(journal) < file.size(path)) found[[length(found) + 1L]] <- unserialize(journal)
      found
    }))
    saveRDS(list(format = FORMAT, version = FORMAT_VERSION, entries = entries), file, version = 2L)
    calls <- sum(vapply(entries, function(x) x$kind == "call", NA))
    message("Saved ", calls, ngettext(calls, " call", " calls"), ".")
    message("Check them with: python -m r_reference check ", file)
    invisible(file)
  }

  stop_recording <- function() {
    options(structure(list(NULL), names = OPTION))
    if (TOOLS %in% search()) detach(TOOLS, character.only = TRUE)
    invisible()
  }

  # The commands and accelerate.R take this file's functions, and start nothing yet.
  if (isTRUE(get0(".as_library", parent.env(environment()), inherits = FALSE))) {
    assign("recorder", environment(), parent.env(environment()))
  } else {
    stop_recording()
    start_recording()
    # On the search path, these two outlast rm(list = ls()).
    attach(mget(c("save_record", "stop_recording")), name = TOOLS, warn.conflicts = FALSE)
    message('Recording. Run your analysis, and then save_record("run.rds").')
  }
  invisible()
}, new.env(parent = if (exists(".as_library", inherits = FALSE)) environment() else baseenv()))

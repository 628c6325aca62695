# The R half of the bridge. These live in an environment of their own.

# Run code without console output or plot windows, and report its warnings and its error.
run <- function(code, env) {
  warnings <- character()
  error <- character()
  before <- options(device = function(...) grDevices::pdf(NULL), width = 80)
  on.exit(options(before))
  if (isNamespaceLoaded("pbapply")) {
    bars <- pbapply::pboptions(type = "none")
    on.exit(pbapply::pboptions(bars), add = TRUE)
  }
  # Compiled progress bars write to the message stream without signalling a message.
  nowhere <- file(nullfile(), "w")
  messages <- getConnection(sink.number(type = "message"))
  sink(nowhere)
  sink(nowhere, type = "message")
  on.exit(add = TRUE, {
    sink(messages, type = "message")
    sink()
    close(nowhere)
  })
  value <- tryCatch(
    withCallingHandlers(
      eval(parse(text = code, keep.source = FALSE), env),
      warning = function(w) {
        warnings <<- c(warnings, conditionMessage(w))
        tryInvokeRestart("muffleWarning")
      },
      message = function(m) tryInvokeRestart("muffleMessage")
    ),
    error = function(e) error <<- conditionMessage(e)
  )
  list(list(value), warnings, error)
}

# What R shows for an expression, messages included: several print methods use message().
printed <- function(expression) {
  before <- options(crayon.enabled = FALSE, cli.num_colors = 1, useFancyQuotes = FALSE)
  on.exit(options(before))
  lines <- utils::capture.output(
    withCallingHandlers(invisible(expression), message = function(m) {
      cat(conditionMessage(m))
      tryInvokeRestart("muffleMessage")
    })
  )
  paste(lines, collapse = "\n")
}

# An environment stays in R, and crosses as its place in this list: it can hold a whole session.
held <- new.env()

to_bytes <- function(boxed) {
  serialize(boxed[[1]], NULL, refhook = function(x) {
    held[[place <- format.default(x)]] <- x
    place
  })
}

from_bytes <- function(bytes) unserialize(bytes, refhook = function(place) held[[place]])

# Seed the generators that the port has, and return the kinds that R had.
seed_case <- function(seed, rounding) {
  before <- RNGkind()
  suppressWarnings(set.seed(seed, "Mersenne-Twister", "Inversion", if (rounding) "Rounding"))
  before
}

restore_kinds <- function(kinds) suppressWarnings(do.call(RNGkind, c(list(NULL, NULL), kinds[-(1:2)])))

random_state <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

restore_random_state <- function(state) {
  if (!is.null(state)) {
    assign(".Random.seed", state, globalenv())
  } else if (!is.null(random_state())) {
    rm(".Random.seed", envir = globalenv())
  }
}

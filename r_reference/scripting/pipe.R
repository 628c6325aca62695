# The R end of the pipe to Python, for accelerate.R, which sets `folder`, `shared` and `state`.

find_python <- function() {
  installed <- "/lib[0-9]*/python[^/]*/site-packages/r_reference/scripting$"
  beside <- if (grepl(installed, folder)) sub(installed, "/bin/python3", folder)
  found <- c(Sys.getenv("DCLUSTER_SMERC_PYTHON"), Filter(file.exists, beside))
  c(found[nzchar(found)], "python3")[[1L]]
}

# Requests go to Python's standard input, and replies come back through a named pipe.
start_python <- function() {
  replies <- tempfile("replies")
  close(fifo(replies, "w+"))
  on.exit(unlink(replies))
  start <- paste(
    "import sys; sys.path.append(sys.argv[1]);",
    "from r_reference.scripting.server import main; main()"
  )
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

# A script can close every connection, and a forked R needs a Python of its own.
has_python <- function() {
  requests <- state$python$requests
  is_open <- function() identical(attr(getConnection(requests), "conn_id"), attr(requests, "conn_id"))
  identical(state$python$owner, Sys.getpid()) && tryCatch(is_open(), error = function(e) FALSE)
}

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
exchange <- function(bytes) {
  head <- writeBin(as.double(length(bytes)), raw(), endian = "big")
  writeBin(c(head, bytes), state$python$requests)
  flush(state$python$requests)
  while (!(size <- readBin(read_bytes(8), "double", endian = "big"))) Sys.sleep(0)
  read_bytes(size)
}

ask_python <- function(call) {
  if (!has_python()) start_python()
  reply <- NULL
  on.exit(if (is.null(reply)) stop_python())
  request <- shared$without_environments(list(call = call, versions = shared$package_versions()))
  reply <- tryCatch(unserialize(exchange(serialize(request, NULL))), error = function(e) {
    stop(
      "The Python process of dcluster-smerc (", find_python(), ") stopped before it answered ",
      call[["function"]], ". The next call starts another. If Python cannot start, set ",
      "DCLUSTER_SMERC_PYTHON to the one that has dcluster-smerc.",
      call. = FALSE
    )
  })
  reply
}

# R reads this at its start, in place of the user's profile, under `check` and `run`. The script
# then runs as Rscript always runs it, with the same commandArgs().

local({
  setting <- function(name) {
    name <- paste0("DCLUSTER_SMERC_", name)
    on.exit(Sys.unsetenv(name))
    Sys.getenv(name)
  }
  folder <- dirname(Sys.getenv("R_PROFILE_USER"))
  journal <- setting("JOURNAL")
  own <- setting("PROFILE")
  # Another R that the script starts gets the user's profile, and not this one.
  if (nzchar(own)) Sys.setenv(R_PROFILE_USER = own) else Sys.unsetenv("R_PROFILE_USER")
  for (profile in if (nzchar(own)) own else c(".Rprofile", "~/.Rprofile")) {
    if (file.exists(profile)) {
      source(profile)
      break
    }
  }
  home <- list2env(list(.as_library = TRUE, .folder = folder), parent = baseenv())
  if (nzchar(journal)) {
    sys.source(file.path(folder, "recorder.R"), home, toplevel.env = globalenv())
    home$recorder$start_recording(journal)
  } else {
    sys.source(file.path(folder, "accelerate.R"), home, toplevel.env = globalenv())
  }
  invisible()
}, new.env(parent = baseenv()))

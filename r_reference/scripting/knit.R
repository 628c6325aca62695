# Run an R Markdown file. `run` renders the document. `check` runs every chunk, and writes nothing.

(function(document, render) {
  if (render && requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
    return(invisible(rmarkdown::render(document, envir = globalenv())))
  }
  if (!requireNamespace("knitr", quietly = TRUE)) {
    stop('R Markdown needs knitr. In R, run install.packages("knitr").', call. = FALSE)
  }
  declared <- knitr::knit_params(readLines(document, encoding = "UTF-8", warn = FALSE))
  if (length(declared)) assign("params", lapply(declared, `[[`, "value"), globalenv())
  knitr::opts_chunk$set(error = FALSE)
  if (render) return(invisible(knitr::knit(document, envir = globalenv())))
  # A cached chunk would not run, so its calls would go unchecked.
  scratch <- list(cache = FALSE, fig.path = file.path(tempdir(), "figure-"))
  knitr::opts_hooks$set(fig.path = function(options) utils::modifyList(options, scratch))
  invisible(knitr::knit(document, tempfile(fileext = ".md"), quiet = TRUE, envir = globalenv()))
})(Sys.getenv("DCLUSTER_SMERC_DOCUMENT"), nzchar(Sys.getenv("DCLUSTER_SMERC_RENDER")))

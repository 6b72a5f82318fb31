#' @useDynLib lmc, .registration = TRUE
NULL

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

refuse <- function(...) stop(errorCondition(paste0(...), class = "lmc_error"))

caution <- function(...) warning(warningCondition(paste0(...), class = "lmc_warning"))

# A mistyped argument must not vanish into the dots.
refuse_dots <- function(...) {
  if (...length() > 0) refuse("unused argument: ", paste(...names(), collapse = ", "))
}

# The entries that are given, as a JSON object even if there are none.
given <- function(...) {
  entries <- Filter(Negate(is.null), list(...))
  if (length(entries) == 0) stats::setNames(list(), character()) else entries
}

# A JSON array, even of one value.
several <- function(values) if (!is.null(values)) I(unname(values))

# Runs a request of src/rust/requests.rs, and raises its warnings and its error as R's own.
run <- function(request, fit = NULL, columns = list()) {
  request <- jsonlite::toJSON(request, auto_unbox = TRUE, digits = I(17), na = "string")
  columns <- Map(core_column, columns, names(columns))
  names(columns) <- enc2utf8(as.character(names(columns)))
  threads <- as.integer(getOption("lmc.threads", 0))
  job <- .Call(C_start_job, enc2utf8(as.character(request)), fit$json %||% "", columns, threads)
  answer <- wait_for(job)
  for (text in answer[["warnings"]]) caution(text)
  if (!is.null(answer[["error"]])) refuse(answer[["error"]])
  list(value = jsonlite::parse_json(answer[["json"]], simplifyVector = TRUE), columns = answer[["columns"]])
}

wait_for <- function(job) {
  bar <- NULL
  on.exit({
    .Call(C_cancel_job, job)
    if (!is.null(bar)) close(bar)
  })
  turns <- 0
  while (is.numeric(answer <- .Call(C_wait_for_job, job))) {
    # Sleeping is where R notices Ctrl-C.
    Sys.sleep(0.001)
    turns <- turns + 1
    if (interactive() && turns >= 20 && is.finite(answer)) {
      bar <- bar %||% utils::txtProgressBar(style = 3, file = stderr())
      utils::setTxtProgressBar(bar, answer)
    }
  }
  answer
}

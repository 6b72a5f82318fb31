#' Risk groups, scores and reasons for new cases
#'
#' `newdata` needs only the columns that the model uses. Every row gets a result, also if some of
#' its values are missing.
#'
#' @param object,x A model from [risk_groups()].
#' @param newdata A data frame. By default it is the training rows, whose results flatter the model.
#' @param type The group, from 0 to the number of cuts; the score; the probability, which the
#'   piecewise loss lacks; a points model's total; or a data frame of all that the model gives.
#' @param reasons How many of the columns that raise each case's risk most to add.
#' @param interval Whether to add 95% intervals, of a linear or additive logistic model.
#' @param ... Not used.
#' @return `predict()` gives a vector, or with `type = "all"`, `reasons` or `interval` a data frame.
#'   `explain()` gives a data frame of `score`, `baseline` and a column for each term; the last two sum to the first.
#' @examples
#' fit <- risk_groups(case ~ spontaneous + induced + age, infert, loss = "logistic")
#' predict(fit, head(infert), type = "probability")
#' predict(fit, head(infert), reasons = 1)
#' explain(fit, head(infert))
#' @export
predict.risk_groups <- function(object, newdata = NULL, type = c("group", "score", "probability", "points", "all"),
                                reasons = 0, interval = FALSE, ...) {
  refuse_dots(...)
  check_numbers(reasons = reasons, whole = TRUE)
  type <- match.arg(type)
  all <- by_row(list(predict = list(reasons = min(reasons, 1000), interval = isTRUE(interval))), object, newdata)
  if (type == "all" || reasons > 0 || isTRUE(interval)) return(all)
  all[[type]] %||% refuse("this model has no ", type, "; fit with ", if (type == "points") "model = \"points\"" else "loss = \"logistic\"")
}

#' @rdname predict.risk_groups
#' @export
explain.risk_groups <- function(x, newdata = NULL, ...) {
  refuse_dots(...)
  by_row(list(explain = given()), x, newdata)
}

training_rows <- function(fit) {
  (fit$data %||% refuse("a model from a file has no rows of its own; give `newdata`"))[fit$rows, , drop = FALSE]
}

by_row <- function(request, fit, newdata) {
  columns <- if (is.null(newdata) && !is.null(fit$data)) training_columns(fit)[fit$columns]
  newdata <- newdata %||% training_rows(fit)
  columns <- columns %||% make_columns(fit, newdata, fit$columns)
  # A table needs a row and a column, even where the model or the data have none.
  if (nrow(newdata) == 0) columns <- lapply(columns, function(column) NA_real_)
  if (length(columns) == 0) columns <- list(row = seq_len(max(nrow(newdata), 1)))
  quietly <- if (nrow(newdata) == 0) suppressWarnings else identity
  result <- list2DF(quietly(run(request, fit, columns))$columns)[seq_len(nrow(newdata)), , drop = FALSE]
  structure(result, row.names = attr(newdata, "row.names"))
}

#' @importFrom generics explain
#' @export
generics::explain

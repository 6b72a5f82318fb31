#' Sort cases into risk groups
#'
#' Tunes and fits one score, whose thresholds divide the cases at the probabilities in `cuts`.
#' The same table gives the same model as the `lmc` command.
#'
#' Factors, text, logicals and haven's labelled vectors need no preparing. A row with a missing
#' feature is kept, and one with a missing outcome is dropped with a warning. Letter case does not
#' count in text. Dates are categories, as they are to the command, and are dropped if nearly all
#' differ, so write `as.numeric(date)` for a trend. A `difftime` counts in days.
#'
#' Warnings have the class `lmc_warning`, and errors `lmc_error`. The option `lmc.threads` limits
#' the threads, which change no result.
#'
#' @param formula As in [glm()]. For a risk by a horizon, the outcome is `Surv(time, status)`. If
#'   the status is a factor, its first level means censored, its second is the event, and the others compete.
#' @param data A data frame. The fit keeps it, as `glm()` does; [save_model()] does not.
#' @param model A weighted sum; a curve for each column; the most accurate, which adds boosted trees;
#'   or a few yes-or-no lines with whole points.
#' @param cuts Rising probabilities, or `"auto"` for the base rate's odds times 1/3, 1 and 3.
#' @param loss `"piecewise"` aims at the cuts and gives no probability. `"logistic"`, `"exponential"`,
#'   `"squared_hinge"` and `"dwd"` give one. The default is the first, or logistic for a blend or a points model.
#' @param weights,sampling_weights Counts, or survey weights. They are looked up in `data`.
#' @param subject What tells which rows are one subject's. It is looked up in `data`.
#' @param subset The rows to use.
#' @param horizon The time by which the risk is wanted.
#' @param positive The outcomes whose risk is wanted. By default it is 1, `TRUE` or yes, in whatever
#'   order a factor has those, and otherwise a factor's second level.
#' @param competing The statuses after which the event cannot happen.
#' @param prevalence The population's share of positive cases, for a case-control sample.
#' @param missing Values that mean missing, or a named list of them by column.
#' @param missing_indicators Whether a linear model learns from a number's being missing, as the others always do.
#' @param lines,pairs The most lines in a points model (7), and the most pairs in an additive one.
#' @param max_columns,l1_ratio The most columns to use, and the lasso's share of the penalty.
#' @param keep Columns that may not be left out.
#' @param monotone Known directions, such as `c(age = "up", exercise = "down")`.
#' @param lambda A penalty, or several to tune over.
#' @param kernel,gamma,degree For a linear model: `"linear"`, `"rbf"` or `"polynomial"`, and its parameters.
#' @param standardize Whether a linear model's features are scaled to variance 1.
#' @param folds,seed Of the cross-validation. R's own seed plays no part.
#' @param tolerance The relative duality gap at which a fit is certified.
#' @return A `risk_groups` object, which [saveRDS()] can store. Its `out_of_fold` holds data frames
#'   like those of [evaluate()].
#' @seealso [predict.risk_groups()], [evaluate()], [validate()], [guarantee()], [exports]
#' @examples
#' fit <- risk_groups(case ~ spontaneous + induced + log(age), infert, loss = "logistic")
#' summary(fit)
#'
#' if (requireNamespace("survival")) {
#'   risk_groups(survival::Surv(rfstime, status) ~ nodes + pgr + size, survival::gbsg,
#'     model = "points", lines = 4, horizon = 1095)
#' }
#' @export
risk_groups <- function(formula, data, model = c("linear", "additive", "blend", "points"),
                        cuts = c(0.25, 0.5, 0.75), loss = NULL, weights = NULL, sampling_weights = NULL,
                        subject = NULL, subset = NULL, horizon = NULL, positive = NULL, competing = NULL,
                        prevalence = NULL, missing = NULL, missing_indicators = FALSE, lines = NULL,
                        pairs = NULL, max_columns = NULL, l1_ratio = 0, keep = NULL, monotone = NULL,
                        lambda = NULL, kernel = c("linear", "rbf", "polynomial"), gamma = NULL, degree = NULL,
                        standardize = TRUE, folds = 5, seed = 0, tolerance = 1e-6) {
  if (!inherits(formula, "formula") || length(formula) != 3) refuse("give a formula with an outcome, such as y ~ .")
  if (base::missing(data) || !is.data.frame(data)) refuse("`data` must be a data frame")
  if (anyDuplicated(names(data))) refuse("`data` has two columns named \"", names(data)[anyDuplicated(names(data))], "\"")
  env <- environment(formula)
  roles <- given(weights = substitute(weights), sampling_weights = substitute(sampling_weights), subject = substitute(subject))
  roles <- Filter(Negate(is.null), lapply(roles, role_recipe, data, parent.frame()))
  outcome <- outcome_of(formula[[2]], data, env, positive, competing)
  if (length(outcome$recipes) == 2 && is.null(horizon)) refuse("give the `horizon` by which the risk is wanted")
  reserved <- unlist(lapply(roles, function(role) all.vars(role[[1]])))
  features <- feature_recipes(formula, as_trained(data, names(data), texts(missing)), reserved)
  # These reach the model unused, so that their missing codes are found.
  in_terms_only <- if (length(missing) > 0) setdiff(intersect(unlist(lapply(features, all.vars)), names(data)), c(names(features), names(outcome$recipes), reserved))
  role_name <- function(role) names(roles[[role]])

  check_numbers(lines = lines, pairs = pairs, max_columns = max_columns, degree = degree, folds = folds, seed = seed, whole = TRUE)
  check_numbers(horizon = horizon, prevalence = prevalence, l1_ratio = l1_ratio, tolerance = tolerance)
  if (length(monotone) > 0 && is.null(names(monotone))) refuse("`monotone` must be named, as in c(age = \"up\")")
  check_monotone(names(monotone), features, names(data))
  options <- given(
    label = names(outcome$recipes)[1], time = if (length(outcome$recipes) == 2) names(outcome$recipes)[2],
    positive = texts(outcome$positive), competing = texts(outcome$competing), horizon = horizon,
    model = match.arg(model), cuts = if (is.numeric(cuts)) several(cuts) else cuts, loss = loss,
    weights = role_name("weights"), sampling_weights = role_name("sampling_weights"), subject = role_name("subject"),
    prevalence = prevalence, missing = texts(missing), drop = texts(in_terms_only), missing_indicators = isTRUE(missing_indicators),
    lines = lines, pairs = pairs, max_columns = max_columns, l1_ratio = l1_ratio, keep = texts(keep),
    monotone = unname(Map(c, as.character(names(monotone)), unname(monotone))), lambdas = several(lambda),
    kernel = match.arg(kernel), gammas = several(gamma), degree = degree, standardize = isTRUE(standardize),
    folds = folds, seed = seed, tolerance = tolerance
  )
  recipes <- c(outcome$recipes, do.call(c, unname(roles)), features, named_recipes(lapply(in_terms_only, as.symbol)))
  fit <- list(
    call = match.call(), formula = formula, recipes = recipes[!duplicated(names(recipes))], variables = names(data),
    options = options, data = data, rows = chosen_rows(eval(substitute(subset), data, parent.frame()), data)
  )
  columns <- training_columns(fit)
  check_missing_in_terms(columns[names(Filter(is.call, features))], options[["missing"]])
  answer <- run(list(fit = options), columns = columns)$value
  fit$out_of_fold <- if (!is.null(answer$numbers)) as_result(answer, "lmc_evaluation", assessment_frames(answer$numbers))
  fit$text <- answer$text
  fit$html <- answer$html
  with_model(fit, answer$model)
}

check_monotone <- function(names, features, variables) {
  for (name in intersect(names, names(features))) {
    own <- intersect(all.vars(features[[name]]), variables)
    others <- Filter(function(other) any(all.vars(other) %in% own), features[names(features) != name])
    if (length(others) > 0) refuse("`monotone` cannot hold for ", name, ", since the term ", names(others)[1], " could turn its effect around; leave that term out")
  }
}

# The model would blank a term's own value, such as a product of 0, if that is a code for every column.
check_missing_in_terms <- function(terms, missing) {
  for (name in names(terms)) {
    code <- intersect(missing, as_text(codes_of(terms[[name]])))
    if (length(code) > 0) {
      refuse("the term ", name, " takes the value ", code[1], "; name the columns in which that means missing, as in missing = list(bmi = ", code[1], ")")
    }
  }
}

# A role may be a column, its name in quotes, an expression of columns, or a vector from elsewhere.
role_recipe <- function(expression, data, env) {
  value <- eval(expression, data, env)
  if (is.null(value)) return(NULL)
  if (is.character(value) && length(value) == 1) return(named_recipes(list(as.symbol(value))))
  if (is.language(expression) && length(all.vars(expression)) > 0 && all(all.vars(expression) %in% names(data))) {
    return(named_recipes(list(expression)))
  }
  # It belongs to these rows alone, so its recipe gives nothing for any others.
  name <- paste0("(", substr(name_of(expression), 1, 30), ")")
  stats::setNames(list(structure(list(value), class = "lmc_fixed")), name)
}

chosen_rows <- function(subset, data) {
  rows <- stats::setNames(seq_len(nrow(data)), row.names(data))
  unname(if (is.null(subset)) rows else sort(rows[subset]))
}

training_columns <- function(fit, more = NULL) {
  is_fixed <- vapply(fit$recipes, inherits, NA, "lmc_fixed")
  columns <- make_columns(fit, fit$data, c(names(fit$recipes)[!is_fixed], more))
  columns <- c(columns, lapply(fit$recipes[is_fixed], `[[`, 1))
  for (name in names(columns)) {
    if (NROW(columns[[name]]) != nrow(fit$data)) refuse(name, " must have a value for each row of `data`")
  }
  if (identical(fit$rows, seq_len(nrow(fit$data)))) columns else lapply(columns, `[`, fit$rows)
}

# As an array of text. A named list gives `name=value` for each of its values.
texts <- function(values) {
  if (is.list(values)) values <- unlist(Map(function(name, own) paste0(name, "=", as_text(own)), names(values), values))
  if (length(values) > 0) several(as_text(values))
}

check_numbers <- function(..., whole = FALSE) {
  values <- given(...)
  for (name in names(values)) {
    value <- values[[name]]
    if (!is.numeric(value) || length(value) != 1 || !is.finite(value) || whole && (value < 0 || value != round(value))) {
      refuse("`", name, "` must be one ", if (whole) "whole number from 0 up" else "number")
    }
  }
}

with_model <- function(fit, about) {
  about[c("columns", "roles")] <- lapply(about[c("columns", "roles")], as.character)
  fit <- unclass(fit)
  fit[names(about)] <- about
  structure(fit, class = "risk_groups")
}

check_fit <- function(fit) {
  if (!inherits(fit, "risk_groups")) refuse("`fit` must come from risk_groups() or load_model()")
}

#' Exchange a model with Python and the command
#'
#' The file is the same JSON that `lmc fit` writes. It holds no training rows, except for a kernel
#' model's support rows.
#'
#' A term such as `log(x)` is a column of that name in the file. `load_model()` makes it from `x`
#' again if it uses only arithmetic and plain functions such as `log` and `sqrt`. Python, the command
#' and the exports need a column of that name. To keep any formula, use [saveRDS()].
#'
#' @param fit A model from [risk_groups()].
#' @param path The file.
#' @return `load_model()` gives a `risk_groups` object, which has no data and no out-of-fold results.
#' @examples
#' path <- tempfile(fileext = ".json")
#' save_model(risk_groups(case ~ spontaneous + induced, infert), path)
#' predict(load_model(path), head(infert))
#' @export
save_model <- function(fit, path) {
  note_derived_columns(fit)
  run(list(save = path.expand(path)), fit)
  invisible(fit)
}

#' @rdname save_model
#' @export
load_model <- function(path) with_model(list(), run(list(load = path.expand(path)))$value$model)

note_derived_columns <- function(fit) {
  check_fit(fit)
  derived <- names(Filter(is.call, fit$recipes[intersect(fit$columns, names(fit$recipes))]))
  if (length(derived) > 0) {
    message("Outside R, a table needs these columns under these very names: ", paste(derived, collapse = ", "), ". In R, saveRDS() keeps any formula.")
  }
}

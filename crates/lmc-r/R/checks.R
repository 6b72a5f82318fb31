#' Check a model against known outcomes
#'
#' Use rows that the model has not seen. It warns if it recognises its training rows.
#'
#' @param fit A model from [risk_groups()].
#' @param newdata A data frame with the model's columns and its outcome.
#' @param by The name of a column within whose values the results are repeated.
#' @param against The name of a column with an existing score or grouping to compare with.
#' @param by_as,against_as How to read those: `"categories"`, `"numbers"`, `"probability"` or `"percent"`.
#' @param weights,sampling_weights,subject Names of columns. By default they are the model's, if `newdata` has them.
#' @param positive,competing These rows' own codes, if they are not the model's.
#' @param prevalence The population's share of positive cases, for a case-control sample.
#' @param seed Of the bootstrap intervals.
#' @return A list of data frames, which prints as tables: `measures`, `groups`, `by_cut` and
#'   `decision_curve`, and where they apply `calibration_curve`, `guarantee`, `by`, `by_groups` and `against`.
#'   [save_report()] writes its page.
#' @examples
#' is_new <- infert$stratum %% 3 == 0
#' fit <- risk_groups(case ~ spontaneous + induced, infert[!is_new, ], loss = "logistic")
#' checked <- evaluate(fit, infert[is_new, ])
#' checked$measures
#' plot(checked)
#' @export
evaluate <- function(fit, newdata, by = NULL, against = NULL, by_as = NULL, against_as = NULL, weights = NULL,
                     sampling_weights = NULL, subject = NULL, positive = NULL, competing = NULL,
                     prevalence = NULL, seed = 0) {
  check_numbers(seed = seed, whole = TRUE)
  rows <- outcome_options(weights, sampling_weights, subject, positive, competing, prevalence)
  rows <- c(rows, given(by = by, against = against, by_as = by_as, against_as = against_as, seed = seed))
  answer <- run(list(evaluate = rows), fit, labelled_columns(fit, newdata, rows))$value
  numbers <- answer$numbers
  levels <- numbers[["by"]]$levels
  as_result(answer, "lmc_evaluation", c(assessment_frames(numbers), given(
    guarantee = flat(numbers$guarantee), by = level_frame(levels), by_groups = level_groups(levels),
    against = rival_frame(numbers$against, numbers$cuts)
  )))
}

outcome_options <- function(weights = NULL, sampling_weights = NULL, subject = NULL, positive = NULL,
                            competing = NULL, prevalence = NULL) {
  check_numbers(prevalence = prevalence)
  given(
    weights = weights, sampling_weights = sampling_weights, subject = subject,
    positive = texts(positive), competing = texts(competing), prevalence = prevalence
  )
}

column_names <- function(arguments) {
  for (name in names(arguments)) {
    if (!is.character(arguments[[name]]) || length(arguments[[name]]) != 1) refuse("`", name, "` must be the name of a column, in quotes")
  }
  unlist(arguments, use.names = FALSE)
}

labelled_columns <- function(fit, newdata, rows) {
  check_fit(fit)
  named <- column_names(rows[intersect(names(rows), c("weights", "sampling_weights", "subject", "by", "against"))])
  # The other columns help to recognise training rows.
  others <- if (is.null(fit$recipes)) names(Filter(function(own) is.atomic(own) && NCOL(own) == 1, newdata))
  others <- others[!tolower(trimws(others)) %in% tolower(c(fit$columns, fit$label, fit$time, fit$roles, named))]
  make_columns(fit, newdata, c(fit$columns, fit$label, fit$time, named), c(fit$roles, names(fit$recipes), others))
}

#' Rule cases out or in, with a promise
#'
#' Sets thresholds whose promises hold in a finite sample. The rows must be independent, drawn like
#' future cases, and unseen by the fit.
#'
#' @inheritParams evaluate
#' @param sensitivity The rule-out misses at most 1 minus this share of the positive cases.
#' @param risk_below The ruled-out cases have at most this average risk.
#' @param specificity,risk_above The same for ruling in.
#' @param confidence Of each promise.
#' @param ... `weights`, `subject`, `positive`, `competing` or `prevalence`, as in [evaluate()].
#' @return The model with its rules. `predict(type = "all")` then has `ruled_out` or `ruled_in`.
#' @examples
#' is_new <- infert$stratum %% 2 == 0
#' fit <- risk_groups(case ~ spontaneous + induced + age, infert[!is_new, ])
#' guarantee(fit, infert[is_new, ], sensitivity = 0.8)
#' @export
guarantee <- function(fit, newdata, sensitivity = NULL, risk_below = NULL, specificity = NULL,
                      risk_above = NULL, confidence = 0.95, ...) {
  levels <- given(sensitivity = sensitivity, risk_below = risk_below, specificity = specificity, risk_above = risk_above)
  do.call(check_numbers, c(levels, confidence = list(confidence)))
  rows <- outcome_options(...)
  request <- list(promises = lapply(seq_along(levels), function(k) levels[k]), confidence = confidence, rows = rows)
  with_model(fit, run(list(guarantee = request), fit, labelled_columns(fit, newdata, rows))$value$model)
}

#' Will a model hold elsewhere?
#'
#' Repeats the whole fit, with every choice that it makes. Give one of `site`, `period` and `bootstrap`.
#'
#' @param fit A model from [risk_groups()], whose formula, options and data are used again.
#' @param site The name of a column. Each of its values is scored by a model learnt without it.
#' @param period The name of a column of numbers or dates. Each period is scored by a model learnt on the earlier ones.
#' @param bootstrap A number of resamples, such as 200, to see how often a case would change group.
#' @return A list of data frames, which prints as tables: `sites`, `groups`, `pooled` and `overall`; or under the
#'   bootstrap `cases`, `transitions`, `columns` and any `lines`. [save_report()] writes its page.
#' @examples
#' fit <- risk_groups(case ~ spontaneous + induced, infert, loss = "logistic")
#' by_site <- validate(fit, site = "education")
#' by_site$pooled
#' plot(by_site)
#' validate(fit, bootstrap = 20)
#' @export
validate <- function(fit, site = NULL, period = NULL, bootstrap = NULL) {
  check_fit(fit)
  check_numbers(bootstrap = bootstrap, whole = TRUE)
  scheme <- given(site = site, period = period, bootstrap = bootstrap)
  if (length(scheme) != 1) refuse("give one of `site`, `period` and `bootstrap`")
  if (is.null(fit$data)) refuse("a model from a file cannot be refitted; validate one from risk_groups()")
  column <- column_names(given(site = site, period = period))
  # Nor is anything that is made from that column a feature.
  is_role <- names(fit$recipes) %in% c(fit$label, fit$time, fit$roles)
  fit$recipes <- fit$recipes[is_role | !vapply(fit$recipes, function(own) is.language(own) && any(all.vars(own) %in% column), NA)]
  answer <- run(list(validate = list(options = fit$options, scheme = scheme)), columns = training_columns(fit, column))$value
  as_result(answer, "lmc_validation", validation_frames(answer$numbers, fit$rows))
}

#' Adapt a model to local rows
#'
#' Refits the intercept, or that and the slope. Of a piecewise score it moves the thresholds instead.
#' The order of cases stays, and any guarantee is dropped.
#'
#' @inheritParams guarantee
#' @param slope Whether to refit the slope too.
#' @param seed Of the folds on which the change is judged.
#' @return The adapted model. Its `recalibration` has the `groups` and `measures` before, and out of fold after.
#' @examples
#' is_local <- infert$age > 30
#' fit <- risk_groups(case ~ spontaneous + induced, infert[!is_local, ], loss = "logistic")
#' recalibrate(fit, infert[is_local, ])$recalibration
#' @export
recalibrate <- function(fit, newdata, slope = FALSE, seed = 0, ...) {
  check_numbers(seed = seed, whole = TRUE)
  rows <- c(outcome_options(...), seed = seed)
  answer <- run(list(recalibrate = list(slope = isTRUE(slope), rows = rows)), fit, labelled_columns(fit, newdata, rows))$value
  both <- lapply(answer$numbers[c("before", "after")], assessment_frames)
  frames <- lapply(c(groups = "groups", measures = "measures"), function(name) stacked(lapply(both, `[[`, name), "when"))
  # What the fit showed is about the model as it was.
  fit[c("out_of_fold", "text", "html")] <- NULL
  fit$recalibration <- as_result(answer, "lmc_recalibration", frames)
  with_model(fit, answer$model)
}

#' How new rows differ from the training rows
#'
#' Gives the population stability index of the groups and of each column. It needs no outcomes.
#'
#' @inheritParams evaluate
#' @param newdata A data frame with the model's columns.
#' @param weights The name of a column of counts.
#' @return A list of two data frames, `columns` and `groups`, which prints as tables.
#' @examples
#' fit <- risk_groups(case ~ spontaneous + induced + age, infert)
#' drift(fit, infert[infert$age > 30, ])
#' @export
drift <- function(fit, newdata, weights = NULL) {
  check_fit(fit)
  request <- given(weights = weights)
  answer <- run(list(drift = request), fit, make_columns(fit, newdata, c(fit$columns, column_names(request)), fit$roles))$value
  numbers <- answer$numbers
  groups <- data.frame(group = seq_along(numbers$shares) - 1L, training_share = numbers$training_shares, share = numbers$shares, psi = numbers$groups_psi)
  as_result(answer, "lmc_drift", list(columns = numbers$columns, groups = groups))
}

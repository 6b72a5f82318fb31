# From a formula to recipes: for each column of the model, the expression that makes it from a data frame.

name_of <- function(expression) {
  if (is.symbol(expression)) as.character(expression) else deparse1(expression, collapse = "")
}

named_recipes <- function(expressions) stats::setNames(expressions, vapply(expressions, name_of, ""))

# `reserved` are the variables that have another role, which a dot leaves out.
feature_recipes <- function(formula, data, reserved) {
  terms <- stats::terms(formula, data = data[setdiff(names(data), reserved)])
  if (!is.null(attr(terms, "offset"))) refuse("an offset is not supported; see recalibrate()")
  if (attr(terms, "intercept") == 0) refuse("every model has an intercept; leave out the - 1")
  if (length(attr(terms, "term.labels")) == 0) refuse("the formula names no column to learn from")
  variables <- as.list(attr(terms, "variables"))[-1]
  recipes <- lapply(seq_along(attr(terms, "term.labels")), function(term) {
    # A 2 marks a variable that needs all of its levels, since the rest of the term is not in the model.
    marks <- attr(terms, "factors")[, term]
    parts <- lapply(variables[marks > 0], variable_recipes, data, environment(formula))
    if (length(parts) == 1) return(parts[[1]])
    Reduce(crossed, Map(as_numbers, parts, marks[marks > 0] == 2, list(data), list(environment(formula))))
  })
  do.call(c, recipes)
}

# A matrix, such as a spline's basis, gives a recipe for each of its columns.
variable_recipes <- function(variable, data, env) {
  if (is.call(variable) && sub(".*::", "", name_of(variable[[1]])) %in% c("strata", "cluster", "frailty", "tt")) {
    refuse(name_of(variable), " is not supported; for repeated rows use `subject`, and for sites validate()")
  }
  value <- eval(variable, data, env)
  # This keeps what poly() or scale() learnt from these rows.
  recipe <- if (is.call(variable)) stats::makepredictcall(value, variable) else variable
  if (!is.matrix(value) || ncol(value) == 1) return(stats::setNames(list(recipe), name_of(variable)))
  places <- seq_len(ncol(value))
  stats::setNames(lapply(places, function(k) bquote(.(recipe)[, .(k)])), paste0(name_of(variable), places))
}

# Numbers as they are, and an indicator for each level of anything else.
as_numbers <- function(recipes, has_first_level, data, env) {
  do.call(c, unname(Map(function(recipe, name) {
    value <- eval(recipe, data, env)
    is_number <- is.numeric(codes_of(value)) && !has_labelled_categories(value)
    if (is_number || is.logical(value) && !has_first_level) return(stats::setNames(list(recipe), name))
    codes <- codes_of(value)
    levels <- if (is.numeric(codes)) sort(unique(codes)) else levels(factor(codes))
    labels <- if (is_labelled(value)) labels_of(value)[match(levels, codes)] else levels
    # Spellings of one category share its indicator.
    keys <- if (is_labelled(value)) levels else keys_of(levels)
    tests <- lapply(levels, function(level) bquote((.(recipe) == .(level))))
    tests <- lapply(split(tests, factor(keys, unique(keys))), Reduce, f = function(a, b) bquote((.(a) | .(b))))
    names(tests) <- paste0(name, labels[!duplicated(keys)])
    if (has_first_level) tests else tests[-1]
  }, recipes, names(recipes))))
}

crossed <- function(left, right) {
  pairs <- expand.grid(left = names(left), right = names(right), stringsAsFactors = FALSE)
  products <- Map(function(a, b) bquote(as.double(.(left[[a]])) * .(right[[b]])), pairs$left, pairs$right)
  stats::setNames(products, paste(pairs$left, pairs$right, sep = ":"))
}

# The recipes of the label and any time, and the options that they imply.
outcome_of <- function(response, data, env, positive, competing) {
  # Surv() takes only two numbers as statuses, and would blank the rest.
  parts <- surv_parts(response)
  codes <- if (!is.null(parts)) codes_of(eval(parts[[1]], data, env))
  if (is.numeric(codes) && length(unique(stats::na.omit(codes))) > 2 && length(response) == 3) {
    return(list(recipes = parts, positive = positive %||% if (0 %in% codes) 1, competing = competing))
  }
  value <- eval(response, data, env)
  if (inherits(value, "Surv")) return(follow_up_of(response, value, data, env, positive, competing))
  if (NCOL(value) > 1) refuse("the outcome must be one column; for counts, give a row for each outcome and `weights`")
  # As in glm(), a factor's second level is the event, but yes and no speak for themselves.
  levels <- if (is.factor(value)) levels(droplevels(value))
  is_flag <- all(tolower(levels) %in% c("yes", "no", "y", "n", "true", "false", "t", "f", "0", "1"))
  if (length(levels) == 2 && !is_flag) positive <- positive %||% levels[2]
  list(recipes = named_recipes(list(response)), positive = positive, competing = competing)
}

# The recipes of the status and the time. NULL unless the response is a call of Surv().
surv_parts <- function(response) {
  if (!is.call(response) || sub(".*::", "", name_of(response[[1]])) != "Surv") return(NULL)
  arguments <- as.list(match.call(survival::Surv, response))
  status <- arguments[["event"]] %||% arguments[["time2"]] %||% refuse("give Surv() a status")
  named_recipes(list(status, arguments[["time"]]))
}

# A stored Surv numbers its states by a factor's levels, which another table may order otherwise.
stored_status <- function(y) if (is.null(attr(y, "states"))) unclass(y)[, 2] else c("(censored)", attr(y, "states"))[unclass(y)[, 2] + 1]

stored_time <- function(y) unclass(y)[, 1]

# The status keeps its own codes, so that the model can read the same table from a file.
follow_up_of <- function(response, value, data, env, positive, competing) {
  if (!attr(value, "type") %in% c("right", "mright")) refuse("only Surv(time, status) is supported, with no start times or intervals")
  recipes <- surv_parts(response) %||% {
    parts <- lapply(list(stored_status, stored_time), function(part) do.call(substitute, list(body(part), list(y = response))))
    stats::setNames(parts, paste0(c("status(", "time("), name_of(response), ")"))
  }
  statuses <- eval(recipes[[1]], data, env)
  if (inherits(statuses, "haven_labelled")) statuses <- as.vector(unclass(statuses))
  states <- unclass(value)[, 2]
  events <- as_text(statuses[match(sort(unique(states[states > 0])), states)])
  positive <- positive %||% utils::head(events, 1)
  others <- setdiff(events, as_text(positive))
  list(recipes = recipes, positive = positive, competing = competing %||% if (length(others) > 0) others)
}

# The functions that a column's name may call, in a model that came from a file.
plain_functions <- function() {
  names <- c(
    "log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "pmin", "pmax", "I", "factor", "ordered", "as.numeric", "is.na",
    "(", "+", "-", "*", "/", "^", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!"
  )
  own <- list(`:` = `*`, status = stored_status, time = stored_time)
  list2env(c(mget(names, envir = baseenv()), own), parent = emptyenv())
}

# Whether a recipe such as d$y gives the training rows' values whatever the data. With as many new rows, nothing else would tell.
reads_other_rows <- function(recipe, fit, data) {
  if (NROW(fit$data) != nrow(data) || identical(data, fit$data)) return(FALSE)
  fewer <- tryCatch(suppressWarnings(eval(recipe, data[-1, , drop = FALSE], environment(fit$formula))), error = function(error) NULL)
  NROW(fewer) == nrow(data)
}

# NULL if the data lack what the column is made from.
make_column <- function(name, fit, data) {
  recipe <- fit$recipes[[name]]
  if (inherits(recipe, "lmc_fixed")) return(NULL)
  if (!is.null(recipe) && all(intersect(all.vars(recipe), fit$variables) %in% names(data)) && !reads_other_rows(recipe, fit, data)) {
    if (is.call(recipe)) data <- as_trained(data, all.vars(recipe), fit$options[["missing"]], fit$data)
    # A spline fails if it has no number at all to work on.
    is_blank <- any(vapply(data[intersect(all.vars(recipe), names(data))], function(own) all(is.na(own)), NA))
    blank <- function(error) if (is_blank) rep(NA_real_, nrow(data)) else stop(error)
    return(tryCatch(eval(recipe, data, environment(fit$formula)), error = blank))
  }
  # The command matches names whatever their case.
  place <- c(which(names(data) == name), which(tolower(trimws(names(data))) == tolower(name)))
  if (length(place) > 0) return(data[[place[1]]])
  if (!is.null(recipe)) return(NULL)
  recipe <- tryCatch(str2lang(name), error = function(error) NULL)
  if (!is.call(recipe)) return(NULL)
  data <- as_trained(data, all.vars(recipe), jsonlite::parse_json(fit$json %||% "{}")$reading$missing)
  tryCatch(eval(recipe, data, plain_functions()), error = function(error) NULL)
}

# The `wanted` columns, and those of the `optional` ones that the data have.
make_columns <- function(fit, data, wanted, optional = NULL) {
  if (!is.data.frame(data)) refuse("the data must be a data frame")
  names <- unique(c(wanted, optional))
  columns <- stats::setNames(lapply(names, make_column, fit, data), names)
  for (name in intersect(names, wanted)) {
    if (is.null(columns[[name]])) refuse("the data lack the column \"", name, "\"")
    if (NROW(columns[[name]]) != nrow(data)) refuse("\"", name, "\" has ", NROW(columns[[name]]), " values, and the data have ", nrow(data), " rows")
  }
  Filter(function(column) !is.null(column) && NROW(column) == nrow(data), columns)
}

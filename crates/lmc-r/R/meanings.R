# A term such as log(x) or x:g is worked out in R. So R must first read its variables as the model reads a column.

FLAG_SPELLINGS <- c(yes = TRUE, y = TRUE, true = TRUE, t = TRUE, `1` = TRUE, no = FALSE, n = FALSE, false = FALSE, f = FALSE, `0` = FALSE)

is_labelled <- function(values) inherits(values, "haven_labelled")

codes_of <- function(values) if (is_labelled(values)) as.vector(unclass(values)) else values

# Each value's label, or else the value as text.
labels_of <- function(values) {
  labels <- attr(values, "labels", exact = TRUE)
  found <- names(labels)[match(codes_of(values), labels, incomparables = NA)]
  if (is.null(found)) as_text(codes_of(values)) else ifelse(is.na(found), as_text(codes_of(values)), found)
}

# The form in which texts are compared. If the `known` ones are a flag, its spellings are alike too.
keys_of <- function(texts, known = texts) {
  keys <- tolower(trimws(texts))
  if (!all(tolower(trimws(known)) %in% c(names(FLAG_SPELLINGS), ""))) return(keys)
  ifelse(keys %in% names(FLAG_SPELLINGS), as.character(FLAG_SPELLINGS[keys]), keys)
}

# The command's rule: most values, and 95% of the cells, have a label.
has_labelled_categories <- function(values) {
  codes <- stats::na.omit(codes_of(values))
  labels <- attr(values, "labels", exact = TRUE)
  is_labelled(values) && length(codes) > 0 && mean(unique(codes) %in% labels) > 0.5 && mean(codes %in% labels) >= 0.95
}

# `missing` has values, and texts such as "bmi=0" for one column.
without_missing <- function(values, name, missing) {
  prefix <- paste0(tolower(name), "=")
  missing <- as.character(unlist(missing))
  missing <- keys_of(ifelse(startsWith(tolower(missing), prefix), substring(missing, nchar(prefix) + 1), missing), "text")
  if (is_labelled(values)) missing <- c(missing, labelled_column(values, name)$missing)
  if (length(missing) == 0) return(values)
  texts <- list(as_text(codes_of(values)), labels_of(values))
  is_missing <- Reduce(`|`, lapply(texts, function(own) keys_of(own, "text") %in% missing))
  # Without its attributes, since a labelled vector's own methods may not be loaded.
  `attributes<-`(replace(unclass(values), is_missing, NA), attributes(values))
}

# The values with the codes, the levels and the spellings that the `trained` ones have.
spelt_like <- function(values, trained) {
  is_flag <- is.logical(trained) || !is_labelled(trained) && is.numeric(trained) && all(trained %in% c(0, 1, NA))
  known <- if (is_labelled(trained)) {
    attr(trained, "labels", exact = TRUE)
  } else if (is_flag) {
    stats::setNames(as.vector(0:1, mode(trained)), c("no", "yes"))
  } else if (is.factor(trained) || is.character(trained)) {
    stats::setNames(nm = levels(as.factor(trained)))
  }
  is_plain <- !is_labelled(values) && (is.numeric(values) && is.numeric(trained) || is.logical(values) && is.logical(trained))
  # Bare numbers are codes, unless a 0 that is no code shows them to be a flag.
  is_zero_or_one <- is_plain && all(values %in% c(0, 1, NA)) && 0 %in% values && !0 %in% known
  if (length(known) == 0 || is_plain && !is_zero_or_one) return(values)
  texts <- labels_of(values)
  place <- match(texts, names(known))
  place[is.na(place)] <- match(keys_of(texts, names(known)), keys_of(names(known)))[is.na(place)]
  # A value that training never saw keeps its text, or its number unless that means another label there.
  rest <- if (is.character(known)) texts else suppressWarnings(as.double(as_text(codes_of(values))))
  if (is_labelled(values) && !is.character(known)) rest[rest %in% known & texts != as_text(codes_of(values))] <- NA
  spelt <- replace(ifelse(is.na(place), rest, unname(known)[place]), is.na(codes_of(values)), NA)
  if (is.factor(trained)) return(factor(spelt, union(known, stats::na.omit(spelt)), ordered = is.ordered(trained)))
  if (is_labelled(trained)) attributes(spelt) <- attributes(trained)[setdiff(names(attributes(trained)), "names")]
  if (is.logical(trained)) as.logical(spelt) else spelt
}

# The data with these `variables` read as in `training`, which a model from a file lacks.
as_trained <- function(data, variables, missing, training = NULL) {
  for (name in intersect(variables, names(data))) {
    values <- data[[name]]
    if (!is.atomic(values) || !is.null(dim(values))) next
    values <- without_missing(values, name, missing)
    trained <- training[[name]]
    if (!is.null(trained)) values <- spelt_like(values, trained)
    # The codes that training declared missing still are.
    data[[name]] <- without_missing(values, name, if (is_labelled(trained)) labelled_column(trained, name)$missing)
  }
  data
}

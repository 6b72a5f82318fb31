unpenalised <- function(formula, data, ...) {
  quietly(risk_groups(formula, data, loss = "logistic", lambda = 1e-10, tolerance = 1e-12, ...))
}

risks <- function(fit, data) quietly(predict(fit, data, type = "probability"))

test_that("an interaction without its main effect has glm's columns", {
  data <- na.omit(patients())
  for (formula in c(y ~ ward / age, y ~ age:ward, y ~ ward:stage, y ~ age + age:dose:ward, y ~ smokes / age)) {
    expect_equal(risks(unpenalised(formula, data), data), unname(fitted(glm(formula, binomial, data))), tolerance = 1e-4)
  }
})

test_that("a term reads spellings, labels and levels as a main effect does", {
  skip_if_not_installed("haven")
  data <- na.omit(patients())
  words <- ifelse(data$smokes, "yes", "no")
  forms <- list(
    data$smokes, words, toupper(words), factor(words, c("yes", "no")), as.double(data$smokes),
    replace(words, 1:99, toupper(words[1:99])),
    haven::labelled(1 + data$smokes, c(no = 1, yes = 2)), haven::labelled(2 - data$smokes, c(yes = 1, no = 2))
  )
  expected <- unname(fitted(glm(y ~ age * smokes, binomial, data)))
  for (trained in forms) {
    fit <- unpenalised(y ~ age * smokes, replace(data, "smokes", list(trained)))
    for (later in forms) expect_equal(risks(fit, replace(data, "smokes", list(later))), expected, tolerance = 1e-4)
  }

  coded <- transform(data, stage = haven::labelled(c(5, 1, 2)[stage], c(early = 5, later = 1, last = 2)))
  expected <- unname(fitted(glm(y ~ age * stage, binomial, data)))
  fit <- unpenalised(y ~ age * stage, coded)
  for (later in list(coded, data)) expect_equal(risks(fit, later), expected, tolerance = 1e-4)
  fit <- unpenalised(y ~ as.integer(stage), data)
  expect_equal(risks(fit, transform(data, stage = factor(as.character(stage)))), risks(fit, data))
})

test_that("a missing code is missing inside a term too", {
  skip_if_not_installed("haven")
  data <- patients()
  coded <- transform(data, dose = replace(dose, is.na(dose), 999))
  declared <- transform(coded, dose = haven::labelled_spss(dose, c(unknown = 999), na_values = 999))
  for (formula in c(y ~ age * dose, y ~ dose + I(dose^2), y ~ age + log(dose))) {
    expected <- risks(unpenalised(formula, data), data)
    for (later in list(declared, coded)) expect_equal(risks(unpenalised(formula, declared), later), expected)
    for (code in list(999, list(dose = 999))) expect_equal(risks(unpenalised(formula, coded, missing = code), coded), expected)
  }
  suppressMessages(save_model(unpenalised(formula, coded, missing = 999), path <- tempfile()))
  expect_equal(risks(load_model(path), coded), expected)
  expect_error(unpenalised(y ~ age * ward, transform(data, y = y + 1), positive = 2, missing = 0), "takes the value 0")
})

test_that("a stored Surv's events are known by their names", {
  data <- survival::pbc[c("time", "status", "bili")]
  endings <- c("alive", "transplant", "dead")[data$status + 1]
  data$outcome <- survival::Surv(data$time, factor(endings, c("alive", "dead", "transplant")))
  fit <- unpenalised(outcome ~ bili, data, horizon = 1826)
  expected <- quietly(evaluate(fit, data))$measures
  data$outcome <- survival::Surv(data$time, factor(endings, c("alive", "transplant", "dead")))
  expect_equal(quietly(evaluate(fit, data))$measures, expected)
  save_model(fit, path <- tempfile())
  expect_equal(quietly(evaluate(load_model(path), data))$measures, expected)
})

test_that("of the statuses 0, 1 and 2, the event is 1", {
  by_number <- expect_no_warning(unpenalised(survival::Surv(time, status) ~ bili, survival::pbc, horizon = 1826, competing = 2))
  by_level <- unpenalised(survival::Surv(time, factor(status)) ~ bili, survival::pbc, horizon = 1826)
  expect_equal(risks(by_number, survival::pbc), risks(by_level, survival::pbc))
})

test_that("new rows are never paired with a vector of the training rows", {
  data <- patients()
  later <- patients(seed = 2)
  outcome <- data$y
  for (formula in c(data$y ~ age, outcome ~ age, y ~ I(age * data$dose))) {
    expect_error(evaluate(unpenalised(formula, data), later), "lack the column", class = "lmc_error")
  }
  limit <- 60
  expect_equal(risks(fit <- unpenalised(y ~ I(age > limit), data), later)[1:9], risks(fit, later[1:9, ]))
})

test_that("a monotone column may be in no other term", {
  for (formula in c(y ~ age * ward, y ~ age + I(age^2))) {
    expect_error(risk_groups(formula, patients(), monotone = c(age = "down")), "turn its effect around", class = "lmc_error")
  }
})

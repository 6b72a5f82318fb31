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

# glmnet.R FOLDER ROWS COLUMNS ALPHA SECONDS: times glmnet's logistic path on the files in FOLDER.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
path <- function(name) file.path(arguments[1], name)
numbers <- function(name) readBin(path(name), "double", file.size(path(name)) / 8)
x <- matrix(numbers("x"), as.integer(arguments[2]), as.integer(arguments[3]))
y <- numbers("y")
lambda <- numbers("lambda")

fastest <- Inf
began <- Sys.time()
runs <- 0
# The first run also loads code.
while (runs < 2 || difftime(Sys.time(), began, units = "secs") < as.numeric(arguments[5])) {
  start <- Sys.time()
  fit <- glmnet(x, y, "binomial", alpha = as.numeric(arguments[4]), lambda = lambda,
                standardize = FALSE)
  fastest <- min(fastest, difftime(Sys.time(), start, units = "secs"))
  runs <- runs + 1
}
writeBin(c(fastest, as.matrix(coef(fit))), path("result"))
